import { and, eq, inArray, ne, sql } from 'drizzle-orm';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { beyondTotal, composeCreditNote, leftToCredit } from '../../../domain/invoicing/credit-note';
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
  payments,
  refunds,
  type CreditNote,
  type Invoice,
  type Payment,
  type Refund,
  type Subscription,
} from '../../../platform/db/schema';
import { changeInvoice, creditInvoice, invoicePaidBy } from '../../invoices/records';
import { givenBackFrom, lostInDisputes, takenBackFrom } from '../../payments/refunds/taken-back';
import type { LockedSubscription } from '../record/locked-subscription';
import { addCorrections } from './invoicing';
import { recordUninvoicedDraw, uninvoicedPayment, withdrawUninvoicedCredit } from './uninvoiced';

// Money goes back by refunds, credit notes, prorations and lost disputes. Together they never exceed what an invoice cost.

export async function pastOf(db: Sql, row: Subscription, { tax }: Circumstances): Promise<Past> {
  const ids = paidTimeOf(row).purchases.flatMap(({ invoiceId }) => invoiceId ?? []);
  const paid = await db.select().from(invoices).where(inArray(invoices.id, ids));
  const uninvoiced = await uninvoicedPayment(db, row);
  const takenBack = uninvoiced ? await givenBackFrom(db, uninvoiced) : 0;
  return {
    tax,
    givenBack({ invoiceId, waiting }) {
      const invoice = paid.find(({ id }) => id === invoiceId);
      return invoice ? invoice.amountCredited + invoice.amountDisputed : waiting ? 0 : takenBack;
    },
  };
}

/** The draws, each cut to what its invoice has to answer for. */
export async function withinTotals(db: Sql, draws: Draw[]): Promise<Draw[]> {
  const within: Draw[] = [];
  for (const { purchase, amount } of draws) {
    const beyond = purchase.invoiceId ? beyondTotal(await load(db, invoices, purchase.invoiceId), amount) : 0;
    within.push({ purchase, amount: amount - beyond });
  }
  return within;
}

/** Notes on each invoice how much of it a proration has credited. */
export async function recordDraws(subscription: LockedSubscription, draws: Draw[]): Promise<void> {
  const { tx, now } = subscription;
  for (const { purchase, amount } of draws) {
    if (!purchase.invoiceId && !purchase.waiting) await recordUninvoicedDraw(subscription, amount);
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
  invoice: Invoice,
  refund: Refund,
): Promise<void> {
  const { tx, row, now } = subscription;
  const owedBack = await owedBackFor(tx.sql, invoice);
  const credit = Math.min(-row.balance, isOver(row.status) ? Math.max(-balanceOf(row), owedBack) : owedBack);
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
  const payment = await load(tx.sql, payments, refund.paymentId);
  if (!payment.invoiceId) return withdrawUninvoicedCredit(subscription, payment);
  if ((before.status === 'failed') === (refund.status === 'failed')) return;
  const [note] = await tx.sql.select().from(creditNotes).where(eq(creditNotes.refundId, refund.id));
  if (!note) return;
  subscription.update({
    balance: row.balance + (refund.status === 'failed' ? -refund.amount : refund.amount),
  });
  subscription.announce('subscription.updated', { detail: { refund: refund.id } });
  await withdrawExcessCredit(subscription, note.invoiceId);
}

export async function recordLostDisputes(subscription: LockedSubscription, payment: Payment): Promise<void> {
  const { tx, now } = subscription;
  const invoice = await invoicePaidBy(tx.sql, payment);
  if (!invoice) return withdrawUninvoicedCredit(subscription, payment);
  await changeInvoice(tx, invoice.id, { amountDisputed: await lostInDisputes(tx.sql, payment.id) }, now);
  await withdrawExcessCredit(subscription, invoice.id);
}

/** A credit for what the customer has since had back in money is taken back on the next invoice, and restored if that money returns. */
export async function withdrawExcessCredit(
  subscription: LockedSubscription,
  invoiceId: string,
): Promise<void> {
  const { tx, row, now } = subscription;
  const invoice = await load(tx.sql, invoices, invoiceId);
  const inMoney = invoice.paymentId
    ? (await takenBackFrom(tx.sql, invoice.paymentId)) - invoice.amountDisputed
    : 0;
  const excess = Math.max(
    Math.min(-leftToCredit(invoice), invoice.amountProrated + invoice.amountCredited - inMoney),
    -(await withdrawnFrom(tx.sql, row, invoice)),
  );
  if (excess === 0) return;
  const name = invoice.number ?? 'its invoice';
  const description =
    excess > 0 ? `Credit withdrawn: ${name} was paid back` : `Credit restored: ${name} stands paid`;
  const sales = composeCreditNote(invoice, [], Math.abs(excess)).map((part) => ({
    ...oneOff(description, Math.sign(excess) * grossOf(part)),
    kind: 'proration' as const,
    withdrawnFrom: invoice.id,
    taxInclusive: true,
    taxedAs: { rates: part.taxes.map(({ amount, ...rate }) => rate), waived: false },
  }));
  await changeInvoice(tx, invoice.id, { amountProrated: invoice.amountProrated - excess }, now);
  addCorrections(subscription, sales);
}

/** What lines have withdrawn of the invoice's credits, wherever they stand. Those of a void invoice have moved on. */
async function withdrawnFrom(db: Sql, row: Subscription, { id }: Invoice): Promise<number> {
  const later = await db
    .select({ lines: invoices.lines })
    .from(invoices)
    .where(
      and(
        eq(invoices.subscriptionId, row.id),
        ne(invoices.status, 'void'),
        sql`${invoices.lines} @> ${JSON.stringify([{ withdrawnFrom: id }])}`,
      ),
    );
  const lines = [...later.flatMap(({ lines }) => lines), ...row.waitingLines];
  return sumOf(lines, (line) => (line.withdrawnFrom === id ? line.amount : 0));
}
