import { presentInvoice } from '../../../app/invoices/resources';
import type { CustomerFile } from '../../../app/reports/customer-file';
import type { Invoice, Payment, Subscription } from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { invoiceButtons } from '../actions/invoice';
import { subscriptionButtons } from '../actions/subscription-buttons';
import { actions, badge, card, empty, facts, link, twoLines } from '../parts/blocks';
import { creditNoteTable, invoiceSums, purposeOf } from '../parts/invoice';
import { balanceFact, comingInvoice, usageFacts } from '../parts/subscription';
import { table } from '../parts/tables';
import type { Visit } from '../visit';
import { day, days, documentName, inWords, money, planOf, price } from '../words';

// The customer page's main column.

const FROM_HERE = 'from=customer';

export async function billingCards(visit: Visit, file: CustomerFile, now: Date): Promise<Content> {
  const { subscriptions, invoices, creditNotes, payments } = file;
  const all = (collection: string, { has_more }: { has_more: boolean }) =>
    has_more && link(`/console/${collection}?q=${visit.id}`, 'View all');
  const subscribed = await Promise.all(subscriptions.data.map((row) => subscriptionBlock(visit, row, now)));
  const invoiced = invoices.data.map((invoice, index) => invoiceBlock(visit, invoice, index === 0));
  return [
    card(
      'Subscriptions',
      subscribed.length ? subscribed : empty('No subscription', 'They have never had one.'),
      all('subscriptions', subscriptions),
    ),
    invoiced.length > 0 && card('Invoices', invoiced, all('invoices', invoices)),
    creditNotes.data.length > 0 &&
      card('Credit notes', creditNoteTable(creditNotes.data), all('credit_notes', creditNotes)),
    card(
      'Payments',
      payments.data.length
        ? paymentTable(payments.data, invoices.data)
        : empty('No payment', 'Nothing has been charged.'),
      all('payments', payments),
    ),
  ];
}

async function subscriptionBlock(visit: Visit, row: Subscription, now: Date): Promise<Content> {
  const { id, currency, pendingChange, endedAt } = row;
  const [coming, usage] = await Promise.all([comingInvoice(visit.ctx, row, now), usageFacts(visit.ctx, row)]);
  return html`<article class="block">
    <header>
      <h3>${link(`/console/subscriptions/${id}`, planOf(row))} ${badge(row.status)}</h3>
      <span class="figure">${price(row, currency)}</span>
    </header>
    ${facts([
      ['Period', !endedAt && row.currentPeriodStart && days(row.currentPeriodStart, row.nextItemAt)],
      ['Trial ends', row.status === 'trialing' && row.trialEnd && day(row.trialEnd)],
      ['Cancels', row.cancelAtPeriodEnd && !endedAt && day(row.nextItemAt)],
      ['Ended', endedAt && twoLines(day(endedAt), row.cancelReason)],
      ['Changes to', pendingChange && twoLines(planOf(pendingChange), price(pendingChange, currency))],
      ['Coupon', row.coupon?.code],
      ['Balance', balanceFact(row)],
      ...usage,
    ])}
    ${actions(subscriptionButtons(visit, row, FROM_HERE))} ${coming}
  </article>`;
}

const invoiceBlock = (visit: Visit, invoice: Invoice, isOpen: boolean) =>
  html`<details ${isOpen && 'open'}>
    <summary>
      <span>${twoLines(html`${documentName(invoice)} ${badge(invoice.status)}`, purposeOf(invoice))}</span>
      <strong class="figure"
        >${twoLines(money({ ...invoice, amount: invoice.total }), day(invoice.issuedAt ?? invoice.createdAt))}</strong
      >
    </summary>
    ${invoiceSums(presentInvoice(invoice))}
    ${actions(link(`/console/invoices/${invoice.id}`, 'View invoice', 'button'), invoiceButtons(visit, invoice, FROM_HERE))}
  </details>`;

function paymentTable(payments: Payment[], invoices: Invoice[]): Content {
  const causeOf = ({ invoiceId, description, purpose }: Payment) => {
    const number = invoices.find(({ id }) => id === invoiceId)?.number;
    return number ?? description ?? inWords(purpose);
  };
  return table(payments, [
    {
      title: 'For',
      cell: (row) =>
        twoLines(
          link(`/console/payments/${row.id}`, causeOf(row), 'row'),
          row.failure && inWords(row.failure.code),
        ),
    },
    { title: 'Status', cell: ({ status }) => badge(status) },
    { title: 'Date', style: 'figure minor', cell: ({ createdAt }) => day(createdAt) },
    {
      title: 'Amount',
      style: 'figure',
      cell: (row) =>
        twoLines(
          html`<strong>${money(row)}</strong>`,
          row.amountRefunded > 0 && `${money({ ...row, amount: row.amountRefunded })} refunded`,
        ),
    },
  ]);
}
