import type { Charge, Refund } from '../../ledger';
import { outcome, type ErrorCode, type Fields } from './wire';

/** The acquirer's response code, then its advice code, for each of the ledger's decline codes. */
const ACQUIRER_CODES: Record<string, [string, string?]> = {
  insufficient_funds: ['51'],
  card_velocity_exceeded: ['61'],
  withdrawal_count_limit_exceeded: ['61'],
  issuer_not_available: ['91'],
  processing_error: ['96'],
  reenter_transaction: ['19'],
  expired_card: ['54'],
  incorrect_number: ['14'],
  invalid_number: ['14'],
  invalid_account: ['46'],
  lost_card: ['41', '4'],
  stolen_card: ['43', '4'],
  pickup_card: ['04', '4'],
  restricted_card: ['62', '4'],
  fraudulent: ['59', '4'],
  highest_risk_level: ['59', '4'],
  merchant_blacklist: ['05', '4'],
  do_not_try_again: ['05', '4'],
  card_not_supported: ['57'],
  currency_not_supported: ['57'],
  security_violation: ['63', '4'],
  transaction_not_allowed: ['57'],
  new_account_information_available: ['05', '1'],
  stop_payment_order: ['R0', '8'],
  revocation_of_authorization: ['R1', '8'],
  revocation_of_all_authorizations: ['R3', '8'],
};

export const SOFT_DECLINE = { ...outcome(71000), acquirerresponsecode: '1A', settlestatus: '3' };

/** Declines that have an error code of their own. */
const OWN_CODES = new Map<string, ErrorCode>([
  ['authentication_failed', 60022],
  ['banned_card', 30002],
  ['call_issuer', 72000],
]);

function declineOf(code = ''): Fields {
  if (code === 'authentication_required') return SOFT_DECLINE;
  const own = OWN_CODES.get(code);
  if (own) return { ...outcome(own), settlestatus: '3' };
  const [acquirerresponsecode, acquireradvicecode = '0'] = ACQUIRER_CODES[code] ?? ['05'];
  return { ...outcome(70000), acquirerresponsecode, acquireradvicecode, settlestatus: '3' };
}

/** `settlestatus` is the one to show once the money is captured. A `processing` card is suspended for review. */
export function chargeOutcome(charge: Charge, settlestatus: string | undefined): Fields {
  const approved = { ...outcome(0), acquirerresponsecode: '00', authcode: 'TEST' };
  switch (charge.status) {
    case 'requires_action':
      return SOFT_DECLINE;
    case 'failed':
      return declineOf(charge.declineCode);
    case 'canceled':
      return { ...approved, settlestatus: '3' };
    case 'succeeded':
      return { ...approved, settlestatus, settlebaseamount: String(charge.amountCaptured) };
    default:
      return { ...approved, settlestatus: '2', settlebaseamount: String(charge.amount) };
  }
}

export function refundOutcome({ status }: Refund): Fields {
  return { ...outcome(0), settlestatus: { succeeded: '0', pending: '2', failed: '3' }[status] };
}

export function threeDsOutcome({ id, authentication }: Charge): Fields {
  const cavv = Buffer.from(id.slice(0, 20)).toString('base64');
  const result = authentication === 'failed' ? { status: 'N' } : { status: 'Y', eci: '05', cavv };
  return { enrolled: 'Y', threedversion: '2.2.0', threeddirectorytransactionreference: id, ...result };
}
