import type { CustomerNotice } from '../../platform/db/schema';
import type { Variables } from './variables';
import type { Label, LetterName, Wording } from './wording/wording';

export interface Template {
  subject: string;
  text: string;
  /** Null: the text, set in the standard layout. */
  html: string | null;
}

type Variable = keyof Variables;

/** What follows a letter's paragraphs, in every language. A fact with no value is left out. */
interface Shape {
  facts?: [Label, ...Variable[]][];
  button?: 'pay_url' | 'portal_url';
  /** The last line, which leads to the portal. By default it offers to manage or cancel. */
  portal?: 'manage' | 'account' | 'none';
  terms?: true;
}

const PLAN: [Label, Variable] = ['plan', 'lines'];
const AMOUNT: [Label, Variable] = ['amount', 'amount'];
const INVOICE: [Label, Variable] = ['invoice', 'invoice_number'];
const BILLING_PERIOD: [Label, Variable] = ['billingPeriod', 'billing_period'];
const NEXT_PAYMENT: [Label, Variable][] = [
  ['nextPayment', 'next_amount'],
  ['dueOn', 'next_date'],
];
const COMING: [Label, Variable][] = [PLAN, AMOUNT, ['dueOn', 'period_start']];

const SHAPES: Record<LetterName, Shape> = {
  signed_up: {
    facts: [
      PLAN,
      BILLING_PERIOD,
      ['paid', 'amount'],
      INVOICE,
      ['trialEnds', 'trial_end'],
      ...NEXT_PAYMENT,
      ['endsOn', 'end_date'],
    ],
    terms: true,
  },
  renewed: { facts: [PLAN, AMOUNT, ['period', 'period_start', 'period_end'], INVOICE] },
  receipt: { facts: [PLAN, ['paid', 'amount'], ['date', 'date'], INVOICE], portal: 'account' },
  failed: { button: 'pay_url' },
  method_needed: { button: 'pay_url' },
  final_unpaid: { button: 'pay_url', portal: 'account' },
  action_needed: { button: 'pay_url', portal: 'account' },
  renewing_soon: { facts: [PLAN, AMOUNT, ['renewsOn', 'period_start']] },
  trial_ending: { facts: [PLAN, AMOUNT, ['firstPayment', 'period_start']] },
  method_needed_soon: { facts: COMING, button: 'portal_url' },
  card_expiring: { facts: COMING, button: 'portal_url', portal: 'none' },
  price_changed: { facts: [PLAN, BILLING_PERIOD, ...NEXT_PAYMENT] },
  amount_changed: { facts: [PLAN, ['before', 'previous_amount'], ...NEXT_PAYMENT] },
  suspended: { button: 'pay_url' },
  cancel_scheduled: { portal: 'manage' },
  canceled: { portal: 'account' },
  refunded: { portal: 'account' },
  portal_link: { button: 'portal_url', portal: 'none' },
};

type Situation = Partial<Pick<Variables, 'final_invoice' | 'no_method'>>;

function letterFor(notice: CustomerNotice, { final_invoice, no_method }: Situation): LetterName {
  const isReminder =
    notice === 'renewing_soon' || notice === 'trial_ending' || notice === 'short_trial_ending';
  if (isReminder && no_method) return 'method_needed_soon';
  if (final_invoice && (notice === 'failed' || notice === 'suspended')) return 'final_unpaid';
  if (no_method && notice === 'failed') return 'method_needed';
  return notice === 'short_trial_ending' ? 'trial_ending' : notice;
}

const tag = (name: Variable) => `{{${name}}}`;
const given = (name: Variable, text: string) => `{{#${name}}}${text}{{/${name}}}`;

function factsOf({ facts = [] }: Shape, { labels, colon, plusUsage }: Wording): string {
  const lines = facts.map(([label, ...values], index) => {
    const line = labels[label] + colon + values.map(tag).join(' – ');
    return index && values[0] ? given(values[0], `\n${line}`) : line;
  });
  const looksAhead = facts.some(([label]) => label === 'nextPayment');
  return lines.join('') + (looksAhead ? given('metered', `\n\n${plusUsage}`) : '');
}

function linksOf({ portal, terms }: Shape, { links, colon }: Wording): string {
  if (portal === 'none') return '';
  const manageOrCancel = `${given('can_cancel', links.manageOrCancel)}{{^can_cancel}}${links.manage}{{/can_cancel}}`;
  return [
    given('invoice_url', `${links.invoice}${colon}{{invoice_url}}\n`),
    terms ? given('terms_url', `${links.terms}${colon}{{terms_url}}\n`) : '',
    `${portal ? links[portal] : manageOrCancel}${colon}{{portal_url}}`,
  ].join('');
}

export function defaultTemplate(
  notice: CustomerNotice,
  wording: Wording,
  situation: Situation = {},
): Template {
  const name = letterFor(notice, situation);
  const [subject, ...paragraphs] = wording.letters[name];
  const shape = SHAPES[name];
  const parts = [
    wording.hello,
    ...paragraphs,
    factsOf(shape, wording),
    shape.button && tag(shape.button),
    linksOf(shape, wording),
    tag('business_name'),
  ];
  return { subject, text: parts.filter(Boolean).join('\n\n'), html: null };
}
