import { pricesOnSale } from '../../../app/reports/catalog';
import { changeSettings, settingsChange, settingsOf, type Settings } from '../../../app/tenants/settings';
import type { TenantContext } from '../../../platform/context/context';
import { CUSTOMER_NOTICES } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { addressFields } from '../parts/address';
import { oneOf, someOf, toggle } from '../parts/choices';
import { lines, numeric, text, type Field, type Typed } from '../parts/fields';
import { NOTICES } from '../parts/notices';
import { priceOption } from '../parts/prices';
import { readNumber, readPairs } from '../parts/readers';
import { plainForm } from './action';

interface Group {
  name: string;
  title: string;
  about?: string;
  fields(settings: Settings, ctx: TenantContext): Promise<Field[]> | Field[];
  /** Where the fields are not the settings themselves. */
  request?(values: Typed): unknown;
}

/** A portal link is sent whatever the settings say. */
const SWITCHED = CUSTOMER_NOTICES.filter((notice) => notice !== 'portal_link');

const half = { width: 'half' } as const;
const optional = { ...half, blank: null } as const;

const GROUPS: Group[] = [
  {
    name: 'business',
    title: 'Business',
    about: 'How you look on pages and in e-mails.',
    fields: (settings, { tenant }) => [
      text('business_name', 'Name', settings.business_name, { ...optional, placeholder: tenant.name }),
      text('locale', 'Language', settings.locale, {
        ...half,
        required: true,
        hint: 'For customers with none of their own: en-GB, de, fr, es, nl.',
      }),
      text('logo_url', 'Logo', settings.logo_url, { ...optional, placeholder: 'https://…' }),
      text('brand_color', 'Colour', settings.brand_color, { ...optional, placeholder: '#14664a' }),
      text('terms_url', 'Terms', settings.terms_url, {
        blank: null,
        placeholder: 'https://…',
        hint: 'Customers accept them at checkout.',
      }),
    ],
  },
  {
    name: 'seller',
    title: 'Seller',
    about: 'Who issues the invoices. Without one they have no numbers and no PDFs.',
    fields: ({ seller }) => [
      text('name', 'Legal name', seller?.name, { required: true }),
      ...addressFields(seller?.address),
      text('tax_id', 'VAT or tax id', seller?.tax_id, half),
      text('registration_id', 'Company number', seller?.registration_id, half),
      text('email', 'E-mail address', seller?.email, half),
      text('tax_currency', 'Tax currency', seller?.tax_currency, {
        ...half,
        hint: 'Tax is also shown in it.',
      }),
    ],
    request: (values) => ({ seller: parseInput(settingsChange.shape.seller, { address: {}, ...values }) }),
  },
  {
    name: 'invoices',
    title: 'Invoices',
    fields: ({ invoice_prefix, invoice_footer, exchange_rates }) => [
      text('invoice_prefix', 'Number prefix', invoice_prefix, { blank: '' }),
      lines('invoice_footer', 'Footer', invoice_footer, { blank: null }),
      lines(
        'exchange_rates',
        'Exchange rates',
        Object.entries(exchange_rates)
          .map((pair) => pair.join(' '))
          .join('\n'),
        {
          blank: {},
          placeholder: 'USD 0.92',
          hint: "One a line: how much of the seller's tax currency one unit buys.",
        },
        (typed) => readPairs(typed.toUpperCase(), 'exchange_rates'),
      ),
    ],
  },
  {
    name: 'billing',
    title: 'Billing',
    fields: (settings) => [
      text(
        'grace_hours',
        'Hours between retries',
        settings.grace_hours.join(', '),
        { ...half, blank: [], hint: 'Such as 24, 72. After the last, it is suspended.' },
        (typed) => typed.split(/,?\s+/).map((hours) => readNumber(hours, 'grace_hours')),
      ),
      numeric('usage_grace_minutes', 'Minutes to wait for usage', settings.usage_grace_minutes, {
        ...half,
        required: true,
        hint: 'Before a metered subscription renews.',
      }),
      oneOf(
        'missed_periods',
        'Missed periods',
        [
          ['bill', 'Bill each of them'],
          ['forgive', 'Forgive all but the latest'],
        ],
        settings.missed_periods,
      ),
      oneOf(
        'after_suspension',
        'Paying after a suspension',
        [
          ['resume', 'Carries on with the period, if it is not over'],
          ['restart', 'Begins a new period'],
        ],
        settings.after_suspension,
      ),
      oneOf(
        'lost_dispute',
        'A lost dispute',
        [
          ['continue', 'Leaves the subscription running'],
          ['cancel', 'Cancels the subscription'],
        ],
        settings.lost_dispute,
      ),
    ],
  },
  {
    name: 'emails',
    title: 'E-mails',
    about: 'Leave a notice off only if you send your own: the card schemes ask for most of them.',
    fields: ({ email_reply_to, email_notices }) => [
      text('email_reply_to', 'Replies go to', email_reply_to, { blank: null }),
      someOf(
        'email_notices',
        'Notices',
        SWITCHED.map((notice) => [notice, NOTICES[notice].name, NOTICES[notice].when]),
        email_notices,
        { blank: [] },
      ),
    ],
  },
  {
    name: 'portal',
    title: 'Customer portal',
    fields: async ({ portal }, { db, tenant }) => {
      const recurring = (await pricesOnSale(db, tenant.id, portal.prices)).filter(
        ({ frequency }) => frequency,
      );
      return [
        toggle('portal.can_cancel', 'Customers can cancel', portal.can_cancel),
        toggle('portal.can_pause', 'Customers can pause', portal.can_pause),
        someOf('portal.prices', 'Prices on offer', recurring.map(priceOption), portal.prices, {
          blank: [],
          hint: 'Those that they may move to, or buy more of.',
        }),
      ];
    },
  },
];

export const settingsGroups = GROUPS.map(({ name, title, about, fields, request = (values) => values }) => {
  const fieldsOf = (ctx: TenantContext) => fields(settingsOf(ctx.tenant), ctx);
  const page = plainForm({
    path: `/settings/${name}`,
    as: 'patch /settings',
    section: 'Settings',
    records: 'settings',
    done: 'saved',
    back: '/console/settings',
    fields: (_, ctx) => fieldsOf(ctx),
    ask: () => ({ title, body: about && html`<p class="muted">${about}</p>`, button: 'Save', wide: true }),
    perform: (ctx, _, values) => changeSettings(ctx, parseInput(settingsChange, request(values))),
  });
  return { title, about, fieldsOf, page };
});
