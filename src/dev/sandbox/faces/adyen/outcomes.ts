import type { Charge } from '../../ledger';
import type { Payment } from './records';

type Refusal = [code: string, reason: string, raw?: string];

const FRAUD: Refusal = ['20', 'FRAUD'];
const BLOCKED: Refusal = ['5', 'Blocked Card'];
const REVOKED: Refusal = ['26', 'Revocation Of Auth', 'R1 : Revocation of authorization order'];
const BAD_NUMBER: Refusal = ['8', 'Invalid Card Number', '14 : Invalid card number'];
const NOT_PERMITTED: Refusal = ['23', 'Transaction Not Permitted', '57 : Transaction not permitted'];
const NOT_SUPPORTED: Refusal = ['10', 'Not supported'];
const ISSUER_DOWN: Refusal = ['9', 'Issuer Unavailable', '91 : Issuer unavailable'];

const REFUSALS = new Map<string | undefined, Refusal>(
  Object.entries<Refusal>({
    insufficient_funds: ['12', 'Not enough balance', '51 : Insufficient funds'],
    card_velocity_exceeded: ['28', 'Withdrawal amount exceeded', '61 : Exceeds amount limit'],
    withdrawal_count_limit_exceeded: ['29', 'Withdrawal count exceeded', '65 : Exceeds count limit'],
    processing_error: ['4', 'Acquirer Error', '96 : System malfunction'],
    issuer_not_available: ISSUER_DOWN,
    try_again_later: ISSUER_DOWN,
    authentication_required: ['38', 'Authentication required', '1A : Authentication required'],
    authentication_failed: ['11', '3D Not Authenticated'],
    incorrect_cvc: ['24', 'CVC Declined', 'N7 : CVV2 failure'],
    expired_card: ['6', 'Expired Card', '54 : Expired card'],
    lost_card: ['5', 'Blocked Card', '41 : Lost card'],
    stolen_card: ['5', 'Blocked Card', '43 : Stolen card'],
    pickup_card: ['5', 'Blocked Card', '04 : Pick up card'],
    restricted_card: ['25', 'Restricted Card', '62 : Restricted card'],
    do_not_try_again: BLOCKED,
    fraudulent: FRAUD,
    merchant_blacklist: FRAUD,
    highest_risk_level: FRAUD,
    incorrect_number: BAD_NUMBER,
    invalid_number: BAD_NUMBER,
    invalid_account: BAD_NUMBER,
    invalid_amount: ['7', 'Invalid Amount', '13 : Invalid amount'],
    card_not_supported: NOT_SUPPORTED,
    currency_not_supported: NOT_SUPPORTED,
    not_permitted: NOT_PERMITTED,
    transaction_not_allowed: NOT_PERMITTED,
    stop_payment_order: REVOKED,
    revocation_of_authorization: REVOKED,
    revocation_of_all_authorizations: REVOKED,
  }),
);

export const refusalOf = ({ declineCode }: Charge): Refusal =>
  REFUSALS.get(declineCode) ?? ['2', 'Refused', '05 : Do not honor'];

export const isApproved = ({ status }: Charge): boolean => status === 'succeeded' || status === 'authorized';

function threeDsData({ authentication, id }: Charge) {
  const passed = authentication === 'approved';
  return {
    threeDSVersion: '2.2.0',
    threeDOfferedResponse: 'C',
    threeDAuthenticatedResponse: passed ? 'Y' : 'N',
    eci: passed ? '05' : '07',
    liabilityShift: String(passed),
    dsTransID: id,
    cavv: passed ? Buffer.from(id.slice(0, 20)).toString('base64') : 'N/A',
    xid: 'N/A',
  };
}

/** Only a reply has these, and no webhook. */
const threeDsResult = ({ authentication, id }: Charge) => ({
  threeDSServerTransID: [...id].reverse().join(''),
  transStatusReason: authentication === 'approved' ? undefined : '01',
});

/** As for a merchant who has switched on the fields that the set-up page lists. */
export const additionalDataOf = (charge: Charge, payment: Payment) => ({
  ...(charge.authentication && threeDsData(charge)),
  ...(isApproved(charge)
    ? { networkTxReference: payment.networkTxReference }
    : { refusalReasonRaw: refusalOf(charge)[2] }),
  ...(payment.storedId && {
    'tokenization.storedPaymentMethodId': payment.storedId,
    'tokenization.shopperReference': payment.storeFor,
  }),
});

/** The reply to `/payments` or `/payments/details`, once no challenge is open. */
export function resultOf(charge: Charge, payment: Payment) {
  const ids = { pspReference: charge.ref, merchantReference: charge.reference };
  if (charge.status === 'processing') return { ...ids, resultCode: 'Received' };
  if (charge.status === 'canceled') return { ...ids, resultCode: 'Cancelled' };
  const verdict = {
    ...ids,
    additionalData: additionalDataOf(charge, payment),
    threeDS2Result: charge.authentication && threeDsResult(charge),
  };
  if (isApproved(charge)) {
    return {
      ...verdict,
      resultCode: 'Authorised',
      amount: { currency: charge.currency, value: charge.amount },
    };
  }
  const [refusalReasonCode, refusalReason] = refusalOf(charge);
  return { ...verdict, resultCode: 'Refused', refusalReason, refusalReasonCode };
}
