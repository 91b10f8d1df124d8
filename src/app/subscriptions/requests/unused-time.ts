import { sumOf } from '../../../domain/invoicing/arithmetic';
import { leftToCredit } from '../../../domain/invoicing/credit-note';
import { NO_PAID_TIME } from '../../../domain/invoicing/paid-time';
import { prorateTo, scaled } from '../../../domain/invoicing/proration';
import { load } from '../../../platform/db/lookup';
import { invoices, type Refund } from '../../../platform/db/schema';
import { openRefund } from '../../payments/refunds/refund';
import { takenBackFrom } from '../../payments/refunds/taken-back';
import { creditBalance, pastOf, uninvoicedPayment } from '../billing/credits';
import { lockPaymentOf } from '../collection/payment-owner';
import { chargeableFor } from '../record/circumstances';
import type { LockedSubscription } from '../record/locked-subscription';
import { paymentInProgress } from './command';

const REASON = 'Unused time';

/** Gives back the paid time that is left, each part the way that it was paid. */
export async function refundUnusedTime(subscription: LockedSubscription): Promise<Refund[]> {
  const { tx, row, now } = subscription;
  if (row.openPaymentId) throw paymentInProgress(row);
  if (row.owedItemId || row.status === 'incomplete' || row.status === 'scheduled') return [];
  const circumstances = await subscription.circumstances();
  const { sales, draws } = prorateTo(row, [], now, await pastOf(tx.sql, row, circumstances));
  const drawn = sumOf(draws, ({ amount }) => amount);
  const made: Refund[] = [];

  for (const { purchase, amount } of draws) {
    const invoice = purchase.invoiceId ? await load(tx.sql, invoices, purchase.invoiceId) : undefined;
    const paymentId = invoice
      ? invoice.paymentId
      : !purchase.waiting && (await uninvoicedPayment(tx.sql, row));
    const due = invoice ? Math.min(amount, leftToCredit(invoice)) : amount;
    const refund = paymentId ? await refundUpTo(subscription, paymentId, due) : undefined;
    if (refund) made.push(refund);

    // What was met from the balance, paid another way or not yet invoiced cannot go back to a card.
    const rest = due - (refund?.amount ?? 0);
    if (rest <= 0) continue;
    if (invoice) await creditBalance(subscription, await load(tx.sql, invoices, invoice.id), rest, REASON);
    else
      subscription.update({
        waitingLines: [...subscription.row.waitingLines, ...scaled(sales, rest, drawn)],
      });
  }
  subscription.update({ paidTime: NO_PAID_TIME });
  return made;
}

async function refundUpTo(
  subscription: LockedSubscription,
  paymentId: string,
  most: number,
): Promise<Refund | undefined> {
  const payment = await lockPaymentOf(subscription, paymentId);
  const refundable = Math.min(
    most,
    payment.row.amountCaptured - (await takenBackFrom(subscription.tx.sql, paymentId)),
  );
  const amount = refundable - (refundable % chargeableFor(payment.row).step);
  return amount > 0 ? openRefund(payment, { amount, reason: REASON }) : undefined;
}
