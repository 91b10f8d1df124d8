import { after, laterOf, MINUTE } from '../../../domain/time';
import { conflict, type Problem } from '../../../platform/errors/problems';
import type { Checkout } from '../collection/charging';
import type { LockedSubscription } from '../record/locked-subscription';
import type { Plan } from './change-plan';

/** A change that a customer has been quoted, and pays for while present. */
export interface InPerson {
  checkout: Checkout;
  /** The time left is counted from the quote, so that its sum does not move while it is read. */
  pricedAt: Date;
  amountDue: number;
}

const QUOTE_HOLDS = 30 * MINUTE;

export function holdToQuote(
  { row, now }: LockedSubscription,
  { bill }: Plan,
  { pricedAt, amountDue }: InPerson,
): void {
  const earliest = laterOf(after(now, -QUOTE_HOLDS), row.currentPeriodStart ?? row.createdAt);
  const isFresh = earliest <= pricedAt && pricedAt <= now && now < row.nextItemAt;
  if (!isFresh || (bill?.sums.amountDue ?? 0) !== amountDue) throw amountChanged();
}

export const amountChanged = (): Problem =>
  conflict('amount_changed', 'The sum is not the one that was shown.');
