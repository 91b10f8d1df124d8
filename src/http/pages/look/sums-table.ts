import { dateFormat, formatMoney } from '../../../domain/formatting';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import type { InvoiceLine, InvoiceSums } from '../../../domain/invoicing/invoice';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { withQuantity } from './phrases';
import type { Reader } from './reader';

interface Bill {
  sums: InvoiceSums;
  currency: string;
  timeZone: string;
  /** What the last row is called. */
  due?: string;
  caption?: string;
}

const row = (label: Content, amount: string, style?: 'total') =>
  html`<tr class="${style}">
    <th scope="row">${label}</th>
    <td>${amount}</td>
  </tr>`;

/** An invoice's lines and totals, such that the rows add up as they are read. */
export function sumsTable(reader: Reader, { sums, currency, timeZone, due, caption }: Bill): Html {
  const { locale, words } = reader;
  const say = words.sums;
  const money = (amount: number) => formatMoney({ amount, currency }, locale);
  const inclusive = sums.lines.length > 0 && sums.lines.every((line) => line.taxInclusive);
  const listed = sumOf(sums.lines, ({ amount }) => amount) - sums.discount;
  const holdsTax = inclusive && listed === sums.total;

  const taxes = sums.taxes.map(({ name, percent, amount }) => {
    const rate = new Intl.NumberFormat(locale, { style: 'percent', maximumFractionDigits: 4 });
    const label = `${name} ${rate.format(percent / 100)}`;
    return row(holdsTax ? say.includes(label) : label, money(amount));
  });
  const { balanceApplied: balance } = sums;
  return html`<table>
    ${
      caption &&
      html`<caption>
        ${caption}
      </caption>`
    }
    <tbody>
      ${sums.lines.map((line) => row(labelOf(reader, line, timeZone), money(line.amount)))}
    </tbody>
    <tfoot>
      ${sums.discount > 0 && row(say.discount, money(-sums.discount))}
      ${!holdsTax && listed !== sums.net && row(say.net, money(sums.net))} ${taxes}
      ${balance !== 0 && [row(say.total, money(sums.total)), row(balance < 0 && sums.amountDue > 0 ? say.credit : say.carried, money(balance))]}
      ${row(due ?? say.due, money(sums.amountDue), 'total')}
    </tfoot>
  </table>`;
}

function labelOf({ locale, words }: Reader, line: InvoiceLine, timeZone: string): Content {
  const { kind, description, quantity, amount, periodStart, periodEnd } = line;
  const days = dateFormat(locale, { dateStyle: 'medium', timeZone });
  const period = periodStart && periodEnd && days.formatRange(new Date(periodStart), new Date(periodEnd));
  const part = kind === 'proration' && (amount < 0 ? words.sums.unused : words.sums.remaining);
  const note = [part, period].filter(Boolean).join(', ');
  return html`<bdi>${withQuantity(description, quantity, locale)}</bdi
    >${note && html`<small>${note}</small>`}`;
}
