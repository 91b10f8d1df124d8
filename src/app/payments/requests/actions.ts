import { z } from 'zod';
import { findOwned, load } from '../../../platform/db/lookup';
import { payments, type Payment } from '../../../platform/db/schema';
import { transact } from '../../../platform/context/transaction';
import { describeMoney } from '../../../domain/money';
import { isOpen } from '../../../domain/payment-states';
import { actNow } from '../../../platform/context/act-now';
import type { Context, TenantContext } from '../../../platform/context/context';
import * as field from '../../../platform/input/fields';
import { conflict, invalid } from '../../../platform/errors/problems';
import { pspProvider } from '../../tenants/connections';
import { advancePaymentNow } from '../charging/advance';
import { withPayment, type LockedPayment } from '../record/locked-payment';
import { changeTo, paymentBell } from '../record/records';
import { refusalOfPrice, unsupported } from '../routing/refusals';
import { withdraw } from '../record/withdraw';

export const captureRequest = z.strictObject({
  amount: field.amount.optional().describe('By default, the whole hold.'),
});

export const continueRequest = z.strictObject({
  details: z
    .record(z.string().max(100), z.string().max(16_000))
    .default({})
    .describe("What the provider's library or redirect handed to your front end."),
});

export const capturePayment = (ctx: TenantContext, id: string, amount?: number): Promise<Payment> =>
  request(ctx, id, (payment) => requestCapture(payment, amount ?? payment.row.amount));

export const cancelPayment = (ctx: TenantContext, id: string): Promise<Payment> =>
  request(ctx, id, requestCancellation);

/** Goes on after the customer's action. For a payment that is not waiting, it only asks for the status. */
export async function continuePayment(
  ctx: Context,
  payment: Payment,
  details: Record<string, string>,
): Promise<Payment> {
  if (!isOpen(payment.status)) return payment;
  await actNow(
    ctx,
    (ctx) =>
      transact(ctx, async (tx) => tx.ring({ ...paymentBell(payment), cause: "the customer's return" })),
    (ctx) => advancePaymentNow(ctx, payment.id, details),
  );
  return load(ctx.db, payments, payment.id);
}

async function request(
  ctx: TenantContext,
  id: string,
  commit: (payment: LockedPayment) => Promise<void>,
): Promise<Payment> {
  const found = await findOwned(ctx.db, payments, ctx.tenant.id, id);
  await actNow(
    ctx,
    (ctx) => withPayment(ctx, found, commit),
    (ctx) => advancePaymentNow(ctx, id),
  );
  return load(ctx.db, payments, id);
}

async function requestCapture(payment: LockedPayment, amount: number): Promise<void> {
  const { tx, row, now } = payment;
  if (row.status !== 'authorized' || row.request) throw wrongState(row, 'captured');
  if (row.expiresAt && row.expiresAt <= now) throw conflict('hold_lapsed', 'This hold has lapsed.');
  if (amount > row.amount)
    throw invalid('capture_exceeds_hold', `The hold is for ${describeMoney(row)}.`, 'amount');
  if (amount < row.amount && !pspProvider(row.provider).capabilities.partialCapture) {
    throw unsupported(row.provider, 'capture part of a hold', 'amount');
  }
  const refusal = refusalOfPrice(row.provider, { amount, currency: row.currency });
  if (refusal) throw refusal;

  await payment.change({ request: 'capture', amountToCapture: amount, checkAt: new Date(), checks: 0 });
  tx.audit('payment.capture_requested', { ...changeTo(payment.row, now), detail: { amount } });
  tx.ring(paymentBell(row));
}

async function requestCancellation({ tx, row }: LockedPayment): Promise<void> {
  if (row.status === 'authorized' && !pspProvider(row.provider).capabilities.cancelHold) {
    throw unsupported(row.provider, 'release a hold; left uncaptured, it lapses by itself');
  }
  if (!(await withdraw(tx, row.id, 'cancel'))) throw wrongState(row, 'canceled');
}

function wrongState({ status, request }: Payment, verb: string) {
  const pending = request === 'capture' ? 'being captured' : 'being canceled';
  const state = request && isOpen(status) ? pending : status;
  return conflict('invalid_payment_state', `This payment is ${state}, so it cannot be ${verb}.`);
}
