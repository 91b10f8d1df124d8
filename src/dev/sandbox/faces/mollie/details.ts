import type { Card } from '../../cards';
import type { Charge } from '../../ledger';
import type { Payment } from './records';

const REASONS: Record<string, string> = {
  insufficient_funds: 'insufficient_funds',
  do_not_honor: 'refused_by_issuer',
  processing_error: 'unknown_reason',
  authentication_required: 'authentication_required',
  authentication_failed: 'authentication_failed',
  expired_card: 'card_expired',
  incorrect_number: 'invalid_card_number',
  invalid_number: 'invalid_card_number',
  incorrect_cvc: 'invalid_cvv',
  card_not_supported: 'invalid_card_type',
  ...Object.fromEntries(
    ['fraudulent', 'stolen_card', 'merchant_blacklist'].map((code) => [code, 'possible_fraud']),
  ),
  ...Object.fromEntries(
    `lost_card pickup_card restricted_card invalid_account transaction_not_allowed stop_payment_order
     revocation_of_authorization revocation_of_all_authorizations`
      .split(/\s+/)
      .map((code) => [code, 'inactive_card']),
  ),
};

const BANK_REASONS: Record<string, string> = {
  insufficient_funds: 'AM04',
  invalid_account_number: 'AC01',
  account_closed: 'AC04',
  bank_account_restricted: 'AC06',
  debit_not_authorized: 'MD01',
};

export const cardMandate = ({ last4, expYear, expMonth, fingerprint }: Card) => ({
  scopes: ['customer-present', 'customer-not-present'],
  details: {
    cardNumber: last4,
    cardLabel: 'Visa',
    cardExpiryDate: new Date(Date.UTC(expYear, expMonth, 0)).toISOString().slice(0, 10),
    cardFingerprint: fingerprint,
  },
});

export const debitMandate = ({ last4 }: Card) => ({
  details: { consumerName: 'Test Payer', consumerAccount: `NL00TEST000000${last4}`, consumerBic: 'TESTNL2A' },
});

export function detailsOf({ method }: Payment, { authentication, declineCode }: Charge) {
  if (method === 'directdebit')
    return { bankReasonCode: declineCode && (BANK_REASONS[declineCode] ?? 'MS03') };
  if (method === 'ideal' || method === 'bancontact') return {};
  return {
    cardSecurity: authentication ? '3dsecure' : 'normal',
    failureReason: declineCode && (REASONS[declineCode] ?? 'card_declined'),
    failureMessage: declineCode && 'The card was declined.',
  };
}
