import { withSchemeAdvice, type Decline, type DeclineKind } from '../../../domain/declines';
import type { Fact } from './facts';

/** Replies carry the code and the wording; webhooks carry only the wording. */
const REFUSALS: [code: string, wording: string, kind: DeclineKind, about?: Decline['about']][] = [
  ['2', 'Refused', 'soft'],
  ['3', 'Referral', 'authentication'],
  ['4', 'Acquirer Error', 'soft'],
  ['5', 'Blocked Card', 'hard'],
  ['6', 'Expired Card', 'hard'],
  ['7', 'Invalid Amount', 'hard', 'payment'],
  ['8', 'Invalid Card Number', 'hard'],
  ['9', 'Issuer Unavailable', 'soft'],
  ['10', 'Not supported', 'hard', 'currency'],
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

/** As in `51 : Insufficient funds`, or `03 : Do not try again`. */
const leadingCode = (text = '') => /^\s*(\d[\dA-Z]|[A-Z]\d)\s*(?::|$)/.exec(text)?.[1];

export function declineOf({ refusalCode: code, reason: wording, details }: Fact): Decline {
  const [knownCode, , kind = 'soft', about] =
    REFUSALS.find((row) => (code ? row[0] === code : row[1].toLowerCase() === wording?.toLowerCase())) ?? [];
  return withSchemeAdvice({
    kind,
    code: code ?? knownCode ?? 'refused',
    ...(wording && { message: wording }),
    ...(about && { about }),
    networkCode: leadingCode(details.refusalReasonRaw),
    adviceCode: leadingCode(details.merchantAdviceCode),
  });
}

/** The errors for a shopper who has no tokens, and for a token that the shopper does not have. */
export const NO_SUCH_TOKEN = ['800', '803'];

export const TOKEN_GONE: Decline = {
  kind: 'hard',
  code: 'token_not_found',
  message: 'Adyen has no such token for that shopper',
};
