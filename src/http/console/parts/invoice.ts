import type { presentInvoice, presentPreview } from '../../../app/invoices/resources';
import type { CreditNote, Invoice } from '../../../platform/db/schema';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { day, days, documentName, money, quantity, unitPrice } from '../words';
import { link, twoLines } from './blocks';
import { table } from './tables';

/** Stored or only worked out, as the API shows it. */
type Shown = ReturnType<typeof presentInvoice | typeof presentPreview>;
type Line = Shown['lines'][number];

/** How the line came to its sum. */
function workings(line: Line, currency: string): string[] {
  const { kind, period_start: start, period_end: end, unit_amount: unit, tiers } = line;
  const tiered = (tiers ?? []).map(({ quantity: units, unit_amount, flat_amount }) => {
    const flat = flat_amount ? ` + ${money({ amount: flat_amount, currency })}` : '';
    return `${quantity(units)} at ${unitPrice(unit_amount, currency)}${flat}`;
  });
  const notes = [
    kind === 'usage' && 'Usage',
    kind === 'proration' && (line.amount < 0 ? 'Unused time' : 'Remaining time'),
    start && end && days(start, end),
    unit !== null && line.quantity !== 1 && `${unitPrice(unit, currency)} each`,
    ...tiered,
    line.tax_inclusive && 'Tax included',
  ];
  return notes.flatMap((note) => note || []);
}

export const totals = (
  currency: string,
  sums: [name: string, amount: number | false, stress?: boolean][],
): Html =>
  html`<dl class="totals">
    ${sums.map(
      ([name, amount, stress]) =>
        amount !== false &&
        html`<div class="${stress && 'stress'}">
          <dt>${name}</dt>
          <dd>${money({ amount, currency })}</dd>
        </div>`,
    )}
  </dl>`;

export const taxLines = ({ taxes }: Pick<Shown, 'taxes'>): [string, number][] =>
  taxes.map(({ name, percent, amount }) => [`${name} ${percent}%`, amount]);

/** Every step from the lines to what is collected. */
export function invoiceSums(invoice: Shown): Html {
  const { id, currency, discount, coupon, net, total, balance_applied: balance, tax_status } = invoice;
  const eventsOf = (line: Line): Content =>
    id &&
    line.kind === 'usage' && [
      ' · ',
      link(
        `/console/customers/${invoice.customer}/usage?invoice=${id}&line=${invoice.lines.indexOf(line)}`,
        'Events',
      ),
    ];
  const lines = table(invoice.lines, [
    {
      title: 'Line',
      cell: (line) =>
        html`${line.description}<small>${workings(line, currency).join(' · ')}${eventsOf(line)}</small>`,
    },
    { title: 'Quantity', style: 'figure', cell: (line) => quantity(line.quantity) },
    { title: 'Amount', style: 'figure', cell: ({ amount }) => money({ amount, currency }) },
  ]);
  return html`<div class="invoice">
    ${lines}
    ${totals(currency, [
      [`Coupon ${coupon ?? ''}`, discount !== 0 && -discount],
      ['Before tax', invoice.taxes.length > 0 && net],
      ...taxLines(invoice),
      [tax_status === 'exempt' ? 'Exempt from tax' : 'Tax is reverse-charged', tax_status !== 'taxable' && 0],
      ['Total', total, balance === 0],
      [
        balance < 0 && total > 0 ? 'Met from the balance, or carried forward' : 'Carried on the balance',
        balance !== 0 && balance,
      ],
      ['To pay', balance !== 0 && invoice.amount_due, true],
    ])}
  </div>`;
}

export function purposeOf({ reason, lines }: Invoice): string {
  if (reason !== 'period') return reason === 'change' ? 'A change of plan' : 'Final invoice';
  const period = lines.find(({ kind }) => kind === 'period');
  return period?.periodStart && period.periodEnd ? days(period.periodStart, period.periodEnd) : 'A period';
}

export function fateOf({ refundId, balanceApplied }: CreditNote): string {
  if (refundId) return 'With a refund';
  return balanceApplied ? 'On the balance' : 'Nothing to pay back';
}

export const creditNoteTable = (notes: CreditNote[]): Html =>
  table(notes, [
    {
      title: 'Number',
      cell: (note) =>
        twoLines(link(`/console/credit_notes/${note.id}`, documentName(note), 'row'), note.reason),
    },
    { title: 'Money', style: 'minor', cell: fateOf },
    { title: 'Date', style: 'figure minor', cell: ({ createdAt }) => day(createdAt) },
    {
      title: 'Amount',
      style: 'figure',
      cell: ({ total, currency }) => html`<strong>${money({ amount: total, currency })}</strong>`,
    },
  ]);
