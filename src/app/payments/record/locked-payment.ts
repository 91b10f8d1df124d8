import type { EventType } from '../../../domain/event-types';
import { describeMoney } from '../../../domain/money';
import {
  isGivenUp,
  isOpen,
  isPaid,
  paymentCanMove,
  waitsForCustomer,
  type PaymentStatus,
} from '../../../domain/payment-states';
import type { Context } from '../../../platform/context/context';
import { transact, type Tx } from '../../../platform/context/transaction';
import { lock } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { payments, type Payment } from '../../../platform/db/schema';
import { updateRow } from '../../../platform/db/statements';
import { closeAttention, raiseAttention } from '../../attention/raise';
import type { PaymentOwner } from './owner';
import { changeTo, paymentBell, showsAChange } from './records';

export type PaymentChanges = Partial<Omit<Payment, 'id' | 'seq'>>;

/** A payment held for the length of a transaction. Every change of status goes through `change`. */
export class LockedPayment {
  constructor(
    readonly tx: Tx,
    public row: Payment,
    readonly now: Date,
    readonly owner: PaymentOwner | undefined,
  ) {}

  async change(wanted: PaymentChanges): Promise<void> {
    const before = this.row;
    const status = wanted.status ?? before.status;
    const moved = status !== before.status;
    if (moved && !paymentCanMove(before.status, status))
      throw new Error(`A payment cannot go from ${before.status} to ${status}`);

    const changes = { ...wanted, ...(moved && this.onEntering(status)) };
    if (showsAChange(before, changes)) changes.updatedAt = this.now;
    this.row = { ...before, ...changes };
    await updateRow(this.tx.sql, payments, { id: before.id }, changes);
    if (!before.checkAt && this.row.checkAt) this.tx.revive(paymentBell(this.row));
    if (moved) await this.tellOfMove(before);
  }

  private onEntering(status: PaymentStatus): PaymentChanges {
    const changes: PaymentChanges = waitsForCustomer(status) ? {} : { nextAction: null };
    if (isGivenUp(this.row.status))
      Object.assign(changes, { late: !this.owner?.takesLate(this.row), paidAt: this.now });
    if (isOpen(this.row.status) && !isOpen(status))
      Object.assign(changes, { closedAt: this.now, expiresAt: null });
    return { ...changes, needsPerson: false };
  }

  private async tellOfMove(before: Payment): Promise<void> {
    const { tx, row, now } = this;
    const type = eventOf(before, row);
    const detail =
      row.failure && row.status === 'failed' ? { code: row.failure.code, kind: row.failure.kind } : {};
    if (type) tx.announce(type, { ...changeTo(row, now), fromStatus: before.status, detail });
    if (before.needsPerson) await closeAttention(tx, 'unknown_payment', row, { at: now });
    if (isGivenUp(before.status))
      await raiseAttention(tx, 'late_success', row, lateSuccess(before, this), now);
    if (!isPaid(before.status)) await this.owner?.paymentMoved(row);
  }
}

function eventOf(before: Payment, { status }: Payment): EventType | undefined {
  if (status === 'created') return undefined;
  // So that `payment.succeeded` is sent once in a payment's life.
  return status === 'succeeded' && isPaid(before.status) ? 'payment.refund_reversed' : `payment.${status}`;
}

function lateSuccess(before: Payment, payment: LockedPayment): string {
  const sum = describeMoney({ amount: payment.row.amountCaptured, currency: payment.row.currency });
  return `${sum} arrived after the payment was recorded as ${before.status}. ${fateOfLate(payment)}`;
}

function fateOfLate({ row, owner }: LockedPayment): string {
  if (!row.late) return 'It has paid the period that was owed.';
  return owner?.fateOfLate(row) ?? 'Refund it unless the customer still owes it.';
}

/** Locks are always taken in this order: owner, payment, refund. */
export function withPayment<T>(
  ctx: Context,
  { id, subscriptionId }: Pick<Payment, 'id' | 'subscriptionId'>,
  work: (payment: LockedPayment) => Promise<T>,
): Promise<T> {
  return transact(ctx, async (tx) => {
    const owner = subscriptionId ? await ctx.ports.lockPaymentOwner(tx, subscriptionId) : undefined;
    const row = await lock(tx.sql, payments, id);
    const payment = new LockedPayment(tx, row, owner?.now ?? (await nowFor(tx.sql, row)), owner);
    const result = await work(payment);
    await owner?.save(payment.row);
    return result;
  });
}
