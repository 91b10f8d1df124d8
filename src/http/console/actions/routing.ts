import { z } from 'zod';
import { accountsOf } from '../../../app/reports/search';
import { changeSettings, settingsChange, settingsOf } from '../../../app/tenants/settings';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { dropdown } from '../parts/choices';
import { numeric, text } from '../parts/fields';
import { accountOption } from '../parts/list-page';
import { plainForm } from './action';
import { PROVIDERS_PAGE } from './providers';

const typedRules = z.record(z.string(), z.looseObject({ psp_account: z.string().optional() })).default({});
const quarter = { width: 'quarter' } as const;

export const routing = plainForm({
  path: '/settings/routing',
  as: 'patch /settings',
  section: 'Settings',
  records: 'settings',
  done: 'saved',
  back: PROVIDERS_PAGE,
  fields: async (_, { db, tenant }) => {
    const accounts = (await accountsOf(db, tenant.id)).map(accountOption);
    return [...settingsOf(tenant).routing_rules, undefined].flatMap((rule, index) => [
      dropdown(
        `routing_rules.${index}.psp_account`,
        `Rule ${index + 1}`,
        [['', 'None'], ...accounts],
        rule?.psp_account,
        quarter,
      ),
      text(`routing_rules.${index}.currency`, 'Currency', rule?.currency, quarter),
      numeric(`routing_rules.${index}.min_amount`, 'At least', rule?.min_amount, quarter),
      numeric(`routing_rules.${index}.max_amount`, 'At most', rule?.max_amount, quarter),
    ]);
  },
  ask: () => ({
    title: 'Routing rules',
    body: html`<p class="muted">
      The first rule that fits picks the account. A rule may fit any currency, so its amounts are in minor
      units: 1250 is 12.50 EUR.
    </p>`,
    button: 'Save',
    wide: true,
  }),
  perform: (ctx, _, values) => {
    const routing_rules = Object.values(typedRules.parse(values.routing_rules)).filter(
      (rule) => rule.psp_account,
    );
    return changeSettings(ctx, parseInput(settingsChange, { routing_rules }));
  },
});
