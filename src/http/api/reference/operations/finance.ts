import { MAX_DOCUMENTS } from '../../../../app/exports/archive';
import { SHEETS, type SheetName } from '../../../../app/exports/sheets';
import { toDecimal } from '../../../../domain/money';
import type { Entries, Entry } from '../entry';
import { creditNote, invoice, revenue, taxOwed } from '../story/invoices';
import { ADA, customer, payment, refund } from '../story/payments';
import { subscription } from '../story/subscriptions';

const TWELVE_MONTHS = 'With no `from` and `to`, it covers this month and the eleven before.';
const query = { from: '2026-03-01', to: '2026-03-31' };

function cellOf(value: unknown, isMoney: boolean): string {
  if (typeof value === 'number') return isMoney ? toDecimal(value, 2) : String(value);
  if (typeof value === 'object' || value === undefined) return '';
  return String(value).replace(/T(\d\d:\d\d:\d\d)\.000Z$/, ' $1');
}

/** The example has the sheet's own columns, and one row. */
function sheet(name: SheetName, rows: string, row: Record<string, unknown>): Entry {
  const columns = Object.entries(SHEETS[name].fields);
  const cells = columns.map(([column, field]) => cellOf(row[column], 'minorUnits' in field));
  return {
    description: `A CSV file with a row for each ${rows}, oldest first. Money is in major units, and times are in UTC. Columns may be added, so read them by name.`,
    query,
    answer: `${columns.map(([column]) => column).join()}\n${cells.join()}\n`,
  };
}

const whose = { customer_name: ADA.name, customer_email: ADA.email };
const taxed = { buyer_name: ADA.name, buyer_country: 'DE', tax_rates: 'DE VAT 19%' };

export const financeEntries: Entries = {
  reportMovements: {
    description: `Gives a row for each month and currency: the recurring revenue that it opened with, what was won and lost, and what it closed with. Tax, usage and one-off charges do not count. ${TWELVE_MONTHS}`,
    query,
    answer: revenue,
    errors: ['range_too_long'],
  },
  reportTax: {
    description: `Adds up issued invoices less credit notes, each on its own day of issue and whether it is paid or not. ${TWELVE_MONTHS}`,
    query,
    answer: taxOwed,
  },
  exportCustomers: sheet('customers', 'customer who was created in the range', {
    ...customer,
    ...ADA.address,
  }),
  exportSubscriptions: sheet('subscriptions', 'subscription that was created in the range', {
    ...subscription,
    ...whose,
    lines: '3 × Pro seat',
    monthly_revenue: 4560,
  }),
  exportPayments: sheet('payments', 'payment that was attempted in the range', {
    ...payment,
    ...whose,
    amount_lost_in_disputes: 0,
  }),
  exportRefunds: sheet('refunds', 'refund that was begun in the range', {
    ...refund,
    customer: customer.id,
    psp: payment.psp,
  }),
  exportInvoices: sheet('invoices', 'invoice that was issued in the range', { ...invoice, ...taxed }),
  exportCreditNotes: sheet('credit_notes', 'credit note that was issued in the range', {
    ...creditNote,
    ...taxed,
    issued_at: creditNote.created_at,
    invoice_number: invoice.number,
  }),
  exportDocuments: {
    description: `A ZIP file for your accountant, with the PDF of each numbered invoice and credit note that was issued in the range, and a CSV file of each series. It holds ${MAX_DOCUMENTS.toLocaleString('en')} documents at most.`,
    query,
    answer: 'PK…',
    errors: ['too_many_documents'],
  },
  exportMovements: {
    description: `The rows of \`reports/movements\` as a CSV file, with money in major units. ${TWELVE_MONTHS}`,
    query,
    answer:
      'month,currency,opening,carried_over,new,expansion,contraction,churn,closing\n2026-03-01 00:00:00,EUR,0.00,0.00,45.60,0.00,0.00,0.00,45.60\n',
    errors: ['range_too_long'],
  },
  exportTax: {
    description: `The rows of \`reports/tax\` as a CSV file, with money in major units. ${TWELVE_MONTHS}`,
    query,
    answer: 'country,name,percent,treatment,currency,net,tax\nDE,VAT,19,taxed,EUR,35.60,6.76\n',
  },
};
