import { parseDecimal, sumOf } from '../invoicing/arithmetic';

/** A quantity of one meter, or the cost of one meter or of all. */
export interface Threshold {
  meter: string | null;
  quantity: string | null;
  amount: number | null;
}

export interface UsageAlert extends Threshold {
  /** The start of the last period in which it was raised. */
  raisedFor: string | null;
}

/** A meter's running period so far. The amount is before coupon and tax. */
export interface Reading {
  meter: string;
  quantity: string;
  amount: number;
}

/** The usage that has reached the threshold, if it has. */
export function reached(threshold: Threshold, readings: Reading[]): Threshold | undefined {
  const { meter } = threshold;
  const watched = readings.filter((reading) => meter === null || reading.meter === meter);
  const quantity = watched.find((reading) => reading.meter === meter)?.quantity ?? null;
  const amount = sumOf(watched, (reading) => reading.amount);
  const isReached =
    threshold.quantity === null
      ? amount >= (threshold.amount ?? Infinity)
      : parseDecimal(quantity ?? 0) >= parseDecimal(threshold.quantity);
  return isReached ? { meter, quantity, amount } : undefined;
}

const keyOf = ({ meter, quantity, amount }: Threshold) => JSON.stringify([meter, quantity, amount]);

/** A threshold that stays is not raised again in the same period. Null: there are none. */
export function replaceAlerts(old: UsageAlert[] | null, thresholds: Threshold[]): UsageAlert[] | null {
  const alerts = [...new Map(thresholds.map((threshold) => [keyOf(threshold), threshold]))].map(
    ([key, threshold]) => old?.find((alert) => keyOf(alert) === key) ?? { ...threshold, raisedFor: null },
  );
  return alerts.length ? alerts : null;
}
