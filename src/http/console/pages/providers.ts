import { webhookUrlOf } from '../../../app/tenants/connections';
import { settingsOf, type Settings } from '../../../app/tenants/settings';
import { listOwned } from '../../../platform/db/lookup';
import { pspAccounts, vaultAccounts, type PspAccount, type VaultAccount } from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { buttonTo } from '../actions/action';
import { pspForms, vaultForms } from '../actions/providers';
import { routing } from '../actions/routing';
import { actions, badge, card, empty, notice, rows } from '../parts/blocks';
import { code } from '../parts/detail';
import type { Serve, Visit } from '../visit';
import { money, number, providerName } from '../words';
import { settingsScreen } from './settings-tabs';

const ALL = { limit: 100 };

function accountRow(
  visit: Visit,
  forms: typeof pspForms,
  account: PspAccount | VaultAccount,
  note?: Content,
): Content {
  const { id, isDefault, refusal } = account;
  const title = providerName(account.provider);
  const hasChoices = !isDefault || forms === pspForms;
  return html`<div>
      <strong>${title}</strong> ${isDefault && badge('default', 'info')}
      <small>${code(id)}</small>${note && html`<small>${note}</small>`}
      ${refusal && notice('bad', `${title} refuses its ${refusal.of}: ${refusal.message}`)}
    </div>
    ${actions(buttonTo(visit, forms.rekey, 'Replace credentials', { id, style: 'quiet' }), hasChoices && buttonTo(visit, forms.edit, 'Edit', { id, style: 'quiet' }))}`;
}

function conditionOf({ currency, min_amount, max_amount }: Settings['routing_rules'][number]): string {
  const sum = (amount: number) => (currency ? money({ amount, currency }) : `${number(amount)} minor units`);
  return [
    currency ?? 'Any currency',
    min_amount && `at least ${sum(min_amount)}`,
    max_amount && `at most ${sum(max_amount)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

export const providersPage: Serve = async (visit) => {
  const { db, tenant, config } = visit.ctx;
  const [psps, vaults] = await Promise.all([
    listOwned(db, pspAccounts, tenant.id, ALL),
    listOwned(db, vaultAccounts, tenant.id, ALL),
  ]);
  const pspRows = psps.data
    .toReversed()
    .map((account) =>
      accountRow(
        visit,
        pspForms,
        account,
        html`Have it send its webhooks to ${code(webhookUrlOf(config, account))}`,
      ),
    );
  const vaultRows = vaults.data.toReversed().map((account) => accountRow(visit, vaultForms, account));
  const rules = settingsOf(tenant).routing_rules.map((rule) => {
    const account = psps.data.find(({ id }) => id === rule.psp_account);
    return html`<span>${conditionOf(rule)}</span
      ><span>${account && providerName(account.provider)} ${code(rule.psp_account)}</span>`;
  });
  return settingsScreen(visit, 'Providers', [
    card(
      'Payment providers',
      pspRows.length ? rows(pspRows) : empty('No provider yet', 'Nothing can be charged without one.'),
      buttonTo(visit, pspForms.add, 'Add a provider'),
    ),
    psps.data.length > 1 &&
      card(
        'Routing',
        rules.length ? rows(rules) : empty('No rules', 'The default account takes whatever names none.'),
        buttonTo(visit, routing, 'Edit rules'),
      ),
    card(
      'Card vaults',
      vaultRows.length
        ? rows(vaultRows)
        : empty('No vault', 'A vault lets one card be charged at several providers.'),
      buttonTo(visit, vaultForms.add, 'Add a vault'),
    ),
  ]);
};
