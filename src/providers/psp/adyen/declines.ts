import { withSchemeAdvice, type Decline, type DeclineKind } from '../../../domain/declines';

/** Replies carry the code and the wording; webhooks carry only the wording. */
const REFUSALS: [code: string, wording: string, kind: DeclineKind][] = [
  ['2', 'Refused', 'soft'],
  ['3', 'Referral', 'authentication'],
  ['4', 'Acquirer Error', 'soft'],
  ['5', 'Blocked Card', 'hard'],
  ['6', 'Expired Card', 'hard'],
  ['8', 'Invalid Card Number', 'hard'],
  ['9', 'Issuer Unavailable', 'soft'],
  ['10', 'Not supported', 'hard'],
  ['11', '3D Not Authenticated', 'authentication'],
  ['12', 'Not enough balance', 'soft'],
  ['14', 'Acquirer Fraud', 'hard'],
  ['20', 'FRAUD', 'hard'],
  ['21', 'Not Submitted', 'soft'],
  ['22', 'FRAUD-CANCELLED', 'hard'],
  ['23', 'Transaction Not Permitted', 'hard'],
  ['24', 'CVC Declined', 'authentication'],
  ['25', 'Restricted Card', 'hard'],
  ['26', 'Revocation Of Auth', 'hard'],
  ['27', 'Declined Non Generic', 'soft'],
  ['28', 'Withdrawal amount exceeded', 'soft'],
  ['29', 'Withdrawal count exceeded', 'soft'],
  ['31', 'Issuer Suspected Fraud', 'hard'],
  ['32', 'AVS Declined', 'authentication'],
  ['38', 'Authentication required', 'authentication'],
  ['39', 'RReq not received from DS', 'authentication'],
  ['42', '3DS Authentication Error', 'authentication'],
  ['46', 'Transaction blocked by Adyen to prevent excessive retry fees', 'hard'],
  ['50', 'Token Revoked', 'hard'],
];

export interface Refusal {
  code?: string;
  wording?: string;
  /** As in `51 : Insufficient funds`. */
  raw?: string;
  /** As in `03 : Do not try again`. */
  advice?: string;
}

const leadingCode = (text = '') => /^\s*(\d[\dA-Z]|[A-Z]\d)\s*(?::|$)/.exec(text)?.[1];

export function declineOf({ code, wording, raw, advice }: Refusal): Decline {
  const [knownCode, , kind = 'soft'] =
    REFUSALS.find((row) => (code ? row[0] === code : row[1].toLowerCase() === wording?.toLowerCase())) ?? [];
  return withSchemeAdvice({
    kind,
    code: code ?? knownCode ?? 'refused',
    networkCode: leadingCode(raw),
    adviceCode: leadingCode(advice),
  });
}
