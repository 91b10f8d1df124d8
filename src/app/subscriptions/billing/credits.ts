import { and, eq, inArray } from 'drizzle-orm';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { composeCreditNote, leftToCredit } from '../../../domain/invoicing/credit-note';
import type { Circumstances } from '../../../domain/invoicing/invoice';
import { oneOff } from '../../../domain/invoicing/lines';
import { paidTimeOf, type Draw, type Past } from '../../../domain/invoicing/proration';
import { grossOf } from '../../../domain/invoicing/tax';
import { balanceOf, isOver } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import {
  creditNotes,
  invoices,
  items,
  refunds,
  type CreditNote,
  type Invoice,
  type Payment,
  type Refund,
  type Subscription,
} from '../../../platform/db/schema';
import { changeInvoice, creditInvoice, invoicePaidBy } from '../../invoices/records';
import { lostInDisputes, takenBackFrom } from '../../payments/refunds/taken-back';
import type { LockedSubscription } from '../record/locked-subscription';
import { wantsFinalInvoice } from '../record/records';

// Money goes back by refunds, credit notes, prorations and lost disputes. Together they never exceed what an invoice cost.

export async function pastOf(db: Sql, row: Subscription, { tax }: Circumstances): Promise<Past> {
  const ids = paidTimeOf(row).purchases.flatMap(({ invoiceId }) => invoiceId ?? []);
  const paid = await db.select().from(invoices).where(inArray(invoices.id, ids));
  const uninvoiced = await uninvoicedPayment(db, row);
  const takenBack = uninvoiced ? await takenBackFrom(db, uninvoiced) : 0;
  return {
    tax,
    givenBack({ invoiceId, waiting }) {
      const invoice = paid.find(({ id }) => id === invoiceId);
      return invoice ? invoice.amountCredited + invoice.amountDisputed : waiting ? 0 : takenBack;
    },
  };
}

/** The payment of the running period, where that began before there were invoices. */
export async function uninvoicedPayment(
  db: Sql,
  { id, itemCount }: Subscription,
): Promise<string | undefined> {
  const [item] = await db
    .select()
    .from(items)
    .where(and(eq(items.subscriptionId, id), eq(items.number, itemCount)));
  return (item && !item.invoiceId && item.paymentId) || undefined;
}

/** Notes on each invoice how much of it a proration has credited. */
export async function recordDraws(subscription: LockedSubscription, draws: Draw[]): Promise<void> {
  const { tx, now } = subscription;
  for (const { purchase, amount } of draws) {
    if (!purchase.invoiceId) continue;
    const { id, amountProrated } = await load(tx.sql, invoices, purchase.invoiceId);
    await changeInvoice(tx, id, { amountProrated: amountProrated + amount }, now);
  }
}

/** A credit note that is carried on the balance, after tax. */
export async function creditBalance(
  subscription: LockedSubscription,
  invoice: Invoice,
  total: number,
  reason?: string,
): Promise<CreditNote> {
  const { tx, row, now } = subscription;
  subscription.update({ balance: row.balance - total });
  return creditInvoice(tx, invoice, total, { reason, balanceApplied: -total }, now);
}

/** Each refund of the payment that paid an invoice has one note. What it pays out of a credit is not credited again. */
export async function creditRefund(
  subscription: LockedSubscription,
  payment: Payment,
  refund: Refund,
): Promise<void> {
  const { tx, row, now } = subscription;
  const invoice = await invoicePaidBy(tx.sql, payment);
  if (!invoice) return;
  const credit = Math.min(
    -row.balance,
    isOver(row.status) ? -balanceOf(row) : await owedBackFor(tx.sql, invoice),
  );
  const total = Math.max(Math.min(refund.amount - Math.max(credit, 0), leftToCredit(invoice)), 0);
  const balanceApplied = refund.amount - total;
  await creditInvoice(
    tx,
    invoice,
    total,
    { reason: refund.reason, refundId: refund.id, balanceApplied },
    now,
  );
  if (balanceApplied) subscription.update({ balance: row.balance + balanceApplied });
}

/** The invoice's refunds that failed, less what later ones have made good. */
async function owedBackFor(db: Sql, invoice: Invoice): Promise<number> {
  const notes = await db
    .select({ paidOut: creditNotes.balanceApplied, amount: refunds.amount, status: refunds.status })
    .from(creditNotes)
    .innerJoin(refunds, eq(refunds.id, creditNotes.refundId))
    .where(eq(creditNotes.invoiceId, invoice.id));
  return sumOf(notes, ({ paidOut, amount, status }) => (status === 'failed' ? amount : 0) - paidOut);
}

/** A credit note stands though its refund fails, so the sum goes to the balance. */
export async function followRefund(
  subscription: LockedSubscription,
  before: Refund,
  refund: Refund,
): Promise<void> {
  const { tx, row } = subscription;
  if ((before.status === 'failed') === (refund.status === 'failed')) return;
  if (!(await tx.sql.$count(creditNotes, eq(creditNotes.refundId, refund.id)))) return;
  subscription.update({
    balance: row.balance + (refund.status === 'failed' ? -refund.amount : refund.amount),
  });
  subscription.announce('subscription.updated', { detail: { refund: refund.id } });
}

export async function recordLostDisputes(subscription: LockedSubscription, payment: Payment): Promise<void> {
  const { tx, now } = subscription;
  const invoice = await invoicePaidBy(tx.sql, payment);
  if (!invoice) return;
  await changeInvoice(tx, invoice.id, { amountDisputed: await lostInDisputes(tx.sql, payment.id) }, now);
  await withdrawExcessCredit(subscription, invoice.id);
}

/** A credit for what the customer has since had back in money is taken back, on the next invoice. */
export async function withdrawExcessCredit(
  subscription: LockedSubscription,
  invoiceId: string,
): Promise<void> {
  const { tx, row, now } = subscription;
  const invoice = await load(tx.sql, invoices, invoiceId);
  const inMoney = invoice.paymentId
    ? (await takenBackFrom(tx.sql, invoice.paymentId)) - invoice.amountDisputed
    : 0;
  const excess = Math.min(-leftToCredit(invoice), invoice.amountProrated + invoice.amountCredited - inMoney);
  if (excess <= 0) return;
  const description = `Credit withdrawn: ${invoice.number ?? 'its invoice'} was paid back`;
  const sales = composeCreditNote(invoice, [], excess).map((part) => ({
    ...oneOff(description, grossOf(part)),
    kind: 'proration' as const,
    taxInclusive: true,
    taxedAs: { rates: part.taxes.map(({ amount, ...rate }) => rate), waived: false },
  }));
  await changeInvoice(tx, invoice.id, { amountProrated: invoice.amountProrated - excess }, now);
  subscription.update({ waitingLines: [...row.waitingLines, ...sales] });
  if (isOver(row.status) && wantsFinalInvoice(row))
    subscription.update({ finalInvoiceAt: row.finalInvoiceAt ?? now });
}
