import { total, type Bill } from './evidence';

// The manual's rules of pricing, written afresh so that a fault in Perennial's arithmetic cannot hide here too.

export interface Coupon {
  percent_off?: number;
  amount_off?: number;
}

interface Purchase extends Pick<Bill, 'reason' | 'from' | 'lines'> {
  coupon?: Coupon;
  taxPercent?: number;
}

/** `amount` × `part` / `whole` of whole numbers, rounded half up. */
export const shareOf = (amount: number, part: number, whole: number): number =>
  Number((2n * BigInt(amount) * BigInt(part) + BigInt(whole)) / (2n * BigInt(whole)));

export function billFor({ coupon = {}, taxPercent = 0, ...bought }: Purchase): Bill {
  const gross = total(bought.lines, (amount) => amount);
  const discount = coupon.amount_off ?? shareOf(gross, coupon.percent_off ?? 0, 100);
  const tax = shareOf(gross - discount, taxPercent, 100);
  return { ...bought, discount, tax, total: gross - discount + tax };
}

export const FREE_CALLS = 100;
export const TENTHS_OF_A_CENT_A_CALL = 7;

export const costOfCalls = (calls: number): number =>
  shareOf(Math.max(calls - FREE_CALLS, 0), TENTHS_OF_A_CENT_A_CALL, 10);
