import type { PaymentReport } from '../../domain/provider-reports';
import { rejected } from '../transport/faults';
import type { PspPayment } from './port';

/** `directdebit` is Mollie's name, which some stored methods bear. */
const EURO_ONLY = new Set(['sepa_debit', 'directdebit', 'ideal', 'bancontact']);

/**
 * These methods pay at once, and in euros. A provider asked for anything else answers as it does when they
 * are not enabled, which would blame the account.
 */
export function refusalOfDebit(provider: string, payment: PspPayment): PaymentReport | undefined {
  const { method, methodType, capture, currency, amount } = payment;
  if (!EURO_ONLY.has((method ? method.type : methodType) ?? '')) return undefined;
  if (!capture && amount > 0)
    throw rejected('hold_unsupported', `${provider} can place a hold only on a card`);
  if (currency === 'EUR') return undefined;
  const message = 'A SEPA bank account pays only in EUR';
  return {
    kind: 'declined',
    decline: { kind: 'hard', code: 'currency_not_supported', about: 'currency', message },
  };
}
