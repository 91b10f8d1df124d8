import { sumOf } from '../../../domain/invoicing/arithmetic';
import { beyondTotal, leftToCredit } from '../../../domain/invoicing/credit-note';
import { amountOfSales, cutTo } from '../../../domain/invoicing/lines';
import { NO_PAID_TIME, withTax, type Purchase } from '../../../domain/invoicing/paid-time';
import { prorateTo } from '../../../domain/invoicing/proration';
import type { Taxed } from '../../../domain/invoicing/tax';
import { prorate } from '../../../domain/money';
import { load } from '../../../platform/db/lookup';
import { invoices, type Invoice, type Refund } from '../../../platform/db/schema';
import type { LockedPayment } from '../../payments/record/locked-payment';
import { openRefund } from '../../payments/refunds/refund';
import { leftToRefund } from '../../payments/refunds/taken-back';
import { pastOf, recordDraws } from '../billing/credits';
import { creditBalance } from '../billing/refund-notes';
import { runningUninvoiced } from '../billing/uninvoiced';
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
  // The lines do not say which of several purchases paid for each.
  const about = draws.length === 1 ? withTax(sales, circumstances.tax, now).lines : undefined;
  const made: Refund[] = [];
  // Refunds and notes account for the rest.
  await recordDraws(
    subscription,
    draws.map((draw) => ({ ...draw, amount: 0 })),
  );

  for (const { purchase, amount } of draws) {
    const { refund, rest } = purchase.invoiceId
      ? await giveBackInvoiced(subscription, await load(tx.sql, invoices, purchase.invoiceId), amount, about)
      : await giveBackUninvoiced(subscription, purchase, amount);
    if (refund) made.push(refund);
    if (rest === 0) continue;
    const credits = cutTo(sales, prorate(amountOfSales(sales), rest, drawn));
    subscription.update({ waitingLines: [...subscription.row.waitingLines, ...credits] });
  }
  subscription.update({ paidTime: NO_PAID_TIME });
  return made;
}

/** The `rest` has no invoice to take a credit note, and becomes a waiting line. */
interface Returned {
  refund?: Refund;
  rest: number;
}

async function giveBackInvoiced(
  subscription: LockedSubscription,
  invoice: Invoice,
  amount: number,
  about?: Taxed[],
): Promise<Returned> {
  const due = Math.min(amount, leftToCredit(invoice));
  const refund = invoice.paymentId
    ? await refundUpTo(await lockPaymentOf(subscription, invoice.paymentId, about), due)
    : undefined;
  // What was met from the balance or paid another way cannot go back to a card, and a refund first makes good one that failed.
  const refunded = await load(subscription.tx.sql, invoices, invoice.id);
  const uncredited = due - (refunded.amountCredited - invoice.amountCredited);
  if (uncredited > 0) await creditBalance(subscription, refunded, uncredited, { reason: REASON, about });
  return { refund, rest: beyondTotal(invoice, amount) };
}

async function giveBackUninvoiced(
  subscription: LockedSubscription,
  { waiting }: Purchase,
  amount: number,
): Promise<Returned> {
  const item = waiting ? undefined : await runningUninvoiced(subscription.tx.sql, subscription.row);
  const refund = item?.paymentId
    ? await refundUpTo(await lockPaymentOf(subscription, item.paymentId), amount)
    : undefined;
  return { refund, rest: amount - (refund?.amount ?? 0) };
}

async function refundUpTo(payment: LockedPayment, most: number): Promise<Refund | undefined> {
  const refundable = Math.min(most, await leftToRefund(payment.tx.sql, payment.row));
  const amount = refundable - (refundable % chargeableFor(payment.row).step);
  return amount > 0 ? openRefund(payment, { amount, reason: REASON }) : undefined;
}
