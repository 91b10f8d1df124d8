import { and, eq, ne } from 'drizzle-orm';
import type { Decline } from '../../../domain/declines';
import { describeMoney } from '../../../domain/money';
import { balanceOf, isOver, NOTHING_OWED } from '../../../domain/subscription';
import { items, payments, type Invoice, type Payment } from '../../../platform/db/schema';
import { updateRow } from '../../../platform/db/statements';
import { raiseAttention } from '../../attention/raise';
import { announceInvoice, changeInvoice, invoicePaidBy } from '../../invoices/records';
import { debtOfInvoice, debtOfItem, type Debt } from '../billing/debts';
import { changeItem } from '../billing/items';
import type { LockedSubscription } from '../record/locked-subscription';
import { failRung } from './grace';
import { claimLatePayment, withdrawRival } from './late-payments';
import { onPaymentMoved } from './outcomes';

// A bank can return a debit weeks after it was paid. The customer still has what they bought, so they owe the sum again.

/** The running period or a final invoice goes back on the ladder. Any other sum goes on the next invoice, or on a final one. */
export async function oweAgain(
  subscription: LockedSubscription,
  payment: Payment,
  amount: number,
  decline: Decline,
): Promise<void> {
  if (payment.late) return;
  const { row, now } = subscription;
  const toReopen = isOver(row.status) ? finalInvoiceToReopen : periodToReopen;
  const debt = amount === payment.amountCaptured && (await toReopen(subscription, payment));
  if (debt) return reopen(subscription, payment, debt, decline);

  subscription.update({ balance: row.balance + amount, bounced: true });
  if (isOver(row.status)) subscription.update({ finalInvoiceAt: row.finalInvoiceAt ?? now });
  subscription.announce('subscription.updated', { detail: { bounced: payment.id, amount } });
}

/** The running period, if this payment paid for it and nothing has been built on that since. */
async function periodToReopen(
  { tx, row, now }: LockedSubscription,
  payment: Payment,
): Promise<Debt | undefined> {
  const isAtRest = row.status === 'active' && !row.owedItemId && !row.openPaymentId && !row.changeUnderWay;
  if (!isAtRest || row.cancelAtPeriodEnd || now >= row.nextItemAt) return undefined;
  const [item] = await tx.sql
    .select()
    .from(items)
    .where(
      and(eq(items.subscriptionId, row.id), eq(items.number, row.itemCount), eq(items.paymentId, payment.id)),
    );
  const invoice = await invoicePaidBy(tx.sql, payment);
  const isCredited = invoice ? hasCredits(invoice) : payment.amountRefunded > 0 || balanceOf(row) < 0;
  return item && !isCredited ? debtOfItem(item) : undefined;
}

async function finalInvoiceToReopen(
  { tx, row }: LockedSubscription,
  payment: Payment,
): Promise<Debt | undefined> {
  if (row.owedInvoiceId || row.openPaymentId) return undefined;
  const invoice = await invoicePaidBy(tx.sql, payment);
  return invoice?.reason === 'final' && !hasCredits(invoice) ? debtOfInvoice(invoice) : undefined;
}

const hasCredits = (invoice: Invoice) =>
  invoice.amountCredited + invoice.amountProrated + invoice.amountDisputed > 0;

async function reopen(
  subscription: LockedSubscription,
  payment: Payment,
  debt: Debt,
  decline: Decline,
): Promise<void> {
  const { tx, row, now } = subscription;
  const { item, invoiceId } = debt;
  await updateRow(tx.sql, payments, { id: payment.id }, { late: true });
  if (item) await changeItem(subscription, item.id, { status: 'pending' });
  if (invoiceId) {
    const invoice = await changeInvoice(
      tx,
      invoiceId,
      { status: 'open', paymentId: null, paidAt: null },
      now,
    );
    announceInvoice(tx, 'invoice.payment_failed', invoice, now, {
      payment: payment.id,
      code: decline.code,
      kind: decline.kind,
    });
  }
  // The ladder goes on where it was, or a debit that always bounces would be tried for ever.
  const rung = await tx.sql.$count(
    payments,
    and(
      eq(payments.subscriptionId, row.id),
      item ? eq(payments.itemId, item.id) : eq(payments.invoiceId, invoiceId ?? ''),
      ne(payments.id, payment.id),
      ne(payments.purpose, 'recovery'),
      ne(payments.status, 'canceled'),
    ),
  );
  subscription.update({ ...NOTHING_OWED, owedItemId: item?.id ?? null, owedInvoiceId: invoiceId, rung });
  await failRung(subscription, debt, decline);
}

/** Money that comes back after a bounce is late money if its period was opened again, and else comes off the balance. */
export async function forgetBounce(
  subscription: LockedSubscription,
  payment: Payment,
  amount: number,
): Promise<void> {
  const { tx, row, now } = subscription;
  if (!payment.late) {
    subscription.update({ balance: row.balance - amount });
    return subscription.announce('subscription.updated', { detail: { bounce_reversed: payment.id, amount } });
  }
  const claimed = await claimLatePayment(subscription);
  if (claimed) return onPaymentMoved(subscription, { ...claimed, late: false });
  await withdrawRival(subscription, payment);
  const message = `${describeMoney({ amount, currency: row.currency })} that had bounced has come back. Refund it if its period has been paid another way.`;
  await raiseAttention(tx, 'late_success', payment, message, now);
}
