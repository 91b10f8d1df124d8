import { setTimeout as sleep } from 'node:timers/promises';
import { and, eq, isNull, lt, or, type SQL } from 'drizzle-orm';
import { SECOND } from '../../../domain/time';
import { PATIENCE } from '../../../platform/context/act-now';
import type { Context } from '../../../platform/context/context';
import { payments, refunds, type Payment, type Refund } from '../../../platform/db/schema';
import { randomToken } from '../../../platform/keys/ids';
import type { Config } from '../../../platform/settings/config';
import { newDeadline } from './provider-calls';

// A timed-out activity keeps running, and the API calls providers too. So whoever calls a provider about a
// payment or a refund holds its lease, and what comes back after the lease has changed hands is dropped.

/** Time to record an outcome after the call's deadline, and room for clocks that differ. */
const MARGIN = 5 * SECOND;

export const RELEASED = { leaseId: null, leasedUntil: null };

export const leaseEnd = (deadline: number): Date => new Date(deadline + MARGIN);

export const newLease = (config: Config) => ({
  leaseId: randomToken(12),
  leasedUntil: leaseEnd(newDeadline(config)),
});

export const isLeased = ({ leasedUntil }: Pick<Payment | Refund, 'leasedUntil'>): boolean =>
  leasedUntil !== null && leasedUntil > new Date();

type Leasable = typeof payments | typeof refunds;

const isFree = (table: Leasable, id: string) =>
  and(eq(table.id, id), or(isNull(table.leasedUntil), lt(table.leasedUntil, new Date())));

export const stillHeld = (table: Leasable, row: Payment | Refund): SQL | undefined =>
  and(eq(table.id, row.id), eq(table.leaseId, row.leaseId ?? ''));

export async function leasePayment({ db, config }: Context, id: string): Promise<Payment | undefined> {
  return (await db.update(payments).set(newLease(config)).where(isFree(payments, id)).returning())[0];
}

export async function leaseRefund({ db, config }: Context, id: string): Promise<Refund | undefined> {
  return (await db.update(refunds).set(newLease(config)).where(isFree(refunds, id)).returning())[0];
}

/** For a caller who is waiting: the holder is most often a status check that is about to end. */
export async function awaitPaymentLease(ctx: Context, id: string): Promise<Payment | undefined> {
  const giveUpAt = Date.now() + PATIENCE;
  for (;;) {
    const payment = await leasePayment(ctx, id);
    if (payment || Date.now() >= giveUpAt) return payment;
    await sleep(50);
  }
}
