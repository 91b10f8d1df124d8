import { exponentOf, isCurrency, type Money } from '../../../../domain/money';
import { invalid } from './api';

const MINIMUMS: Record<string, number> = { usd: 50, eur: 50, chf: 50, cad: 50, aud: 50, jpy: 50, gbp: 30 };
const MAXIMUMS: Record<string, number> = { idr: 999_999_999_999, cop: 9_999_999_999, inr: 999_999_999 };
/** Wire units in one ISO minor unit, where they differ. */
const SCALES: Record<string, number> = { isk: 100, ugx: 100, mga: 0.01 };

export const isoAmountOf = ({ amount, currency }: Money): Money => ({
  amount: Math.round(amount / (SCALES[currency] ?? 1)),
  currency: currency.toUpperCase(),
});

/** What holds for any amount: a charge, a capture or a refund. */
export function checkAmount({ amount, currency }: Money, param = 'amount'): void {
  const step = exponentOf(currency.toUpperCase()) === 3 ? 10 : Math.max(SCALES[currency] ?? 1, 1);
  if (amount < 1 || amount % step !== 0) {
    throw invalid('parameter_invalid_integer', `The amount must be a positive multiple of ${step}`, param);
  }
}

export function checkCharge(money: Money): void {
  const { amount, currency } = money;
  if (!isCurrency(currency.toUpperCase())) throw invalid('parameter_invalid', 'Invalid currency', 'currency');
  checkAmount(money);
  if (amount < (MINIMUMS[currency] ?? 1))
    throw invalid('amount_too_small', 'The amount is too small', 'amount');
  if (amount > (MAXIMUMS[currency] ?? 99_999_999))
    throw invalid('amount_too_large', 'The amount is too large', 'amount');
}
