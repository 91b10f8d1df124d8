import { boundary } from '../calendar';
import { roundHalfUp } from '../money';
import { HUNDRED_PERCENT, partsOfPercent, share, sumOf } from './arithmetic';
import type { Sale } from './lines';

export const COUPON_DURATIONS = ['once', 'repeating', 'forever'] as const;

/** What comes off one invoice. */
export interface Discount {
  percentOff: number | null;
  amountOff: number | null;
  /** The prices that it covers. Null: everything. */
  prices: string[] | null;
}

/** A coupon on a subscription. */
export interface Redemption extends Discount {
  id: string;
  code: string;
  duration: (typeof COUPON_DURATIONS)[number];
  months: number | null;
  /** The start of the period whose invoice it first took something off. */
  startedAt: string | null;
}

/** Whether it applies to the invoice of a period that starts at `at`. */
export function stillApplies(
  { duration, months, startedAt }: Redemption,
  at: Date,
  timeZone: string,
): boolean {
  if (!startedAt || duration === 'forever') return true;
  if (duration === 'once') return false;
  return (
    at < boundary({ anchorAt: new Date(startedAt), frequency: 'month', interval: months ?? 0, timeZone }, 1)
  );
}

/** A proration is worked out after the coupon already, and a credit has nothing to take off. */
const covers = ({ prices }: Discount, { kind, amount, price }: Pick<Sale, 'kind' | 'amount' | 'price'>) =>
  kind !== 'proration' && amount > 0 && (!prices || (price !== null && prices.includes(price)));

/** What comes off each line: rounded once on those that it covers, and shared by largest remainder. */
export function discountsOn(
  sales: Pick<Sale, 'kind' | 'amount' | 'price'>[],
  discount: Discount | null,
): number[] {
  if (!discount) return sales.map(() => 0);
  const covered = sales.map((sale) => (covers(discount, sale) ? sale.amount : 0));
  const base = sumOf(covered, (amount) => amount);
  const off =
    discount.percentOff === null
      ? Math.min(discount.amountOff ?? 0, base)
      : roundHalfUp(BigInt(base) * partsOfPercent(discount.percentOff), HUNDRED_PERCENT);
  return share(off, covered);
}
