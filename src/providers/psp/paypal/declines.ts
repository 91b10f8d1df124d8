import { withSchemeAdvice, type Decline, type DeclineKind } from '../../../domain/declines';
import type { ThreeDsOutcome } from '../../../domain/three-ds';
import type { Authentication, Authorization, Capture } from './wire';

const classify = (codes: Record<DeclineKind, string>) =>
  new Map(
    (['soft', 'hard', 'authentication'] as const).flatMap((kind) =>
      codes[kind].split(/\s+/).map((code) => [code, kind] as const),
    ),
  );

/** The issues in an error reply that are a verdict on the payer, not on our request. */
const ISSUES = classify({
  soft: `INSTRUMENT_DECLINED TRANSACTION_REFUSED PAYMENT_SOURCE_DECLINED_BY_PROCESSOR PAYMENT_DENIED
    PAYMENT_SOURCE_CANNOT_BE_USED TRANSACTION_LIMIT_EXCEEDED PAYMENT_SOURCE_INFO_CANNOT_BE_VERIFIED
    PAYEE_BLOCKED_TRANSACTION TRANSACTION_BLOCKED_BY_PAYEE DECLINED_DUE_TO_RELATED_TXN`,
  hard: `AGREEMENT_ALREADY_CANCELLED BILLING_AGREEMENT_NOT_FOUND PAYER_ACCOUNT_LOCKED_OR_CLOSED
    PAYER_ACCOUNT_RESTRICTED PAYER_CANNOT_PAY CARD_EXPIRED CARD_CLOSED REFERENCED_CARD_EXPIRED TOKEN_EXPIRED
    TOKEN_ID_NOT_FOUND INVALID_VAULT_ID COMPLIANCE_VIOLATION MAX_NUMBER_OF_PAYMENT_ATTEMPTS_EXCEEDED
    CARD_TYPE_NOT_SUPPORTED CARD_BRAND_NOT_SUPPORTED CURRENCY_NOT_SUPPORTED_FOR_CARD_TYPE`,
  authentication: 'PAYER_ACTION_REQUIRED REDIRECT_PAYER_FOR_ALTERNATE_FUNDING',
});

const RESPONSE_CODES = classify({
  soft: '5120 0500 5100 5920 9100 0960 8000',
  hard: `9520 9500 9510 9530 5150 5140 PP06 5400 5180 1330 1335 0390 6300 5950 0R00 5700 PPRN PPAB PPCT PPEF
    PPFI PPFR 1320 PPCU PPUC 1310 5200`,
  authentication: '5650 7700 7710 0100 00N7 1382 5110 PCVV',
});

/** The codes that say nothing against the card itself. */
const SUBJECTS = new Map<string, Decline['about']>([
  ['CURRENCY_NOT_SUPPORTED_FOR_CARD_TYPE', 'currency'],
  ['1320', 'currency'],
  ['PPCU', 'currency'],
  ['PPUC', 'currency'],
  ['1310', 'payment'],
  ['5200', 'payment'],
  ['1350', 'account'],
  ['PPAE', 'account'],
]);

const subjectOf = (code: string) => SUBJECTS.has(code) && { about: SUBJECTS.get(code) };

export const NO_SUCH_TOKEN = ['TOKEN_ID_NOT_FOUND', 'INVALID_VAULT_ID', 'BILLING_AGREEMENT_NOT_FOUND'];

export const TOKEN_GONE: Decline = {
  kind: 'hard',
  code: 'TOKEN_ID_NOT_FOUND',
  message: 'PayPal has no such payment token',
};

export function declineOfIssue(code: string | undefined): Decline | undefined {
  const kind = ISSUES.get(code ?? '');
  return code && kind ? { kind, code, ...subjectOf(code) } : undefined;
}

export function declineOf({ processor_response: response, ...refused }: Capture | Authorization): Decline {
  const code = response?.response_code ?? refused.status_details?.reason ?? refused.status;
  const adviceCode = response?.payment_advice_code;
  return withSchemeAdvice({
    kind: RESPONSE_CODES.get(code) ?? 'soft',
    code,
    ...subjectOf(code),
    ...(adviceCode && { adviceCode }),
  });
}

const BY_AUTHENTICATION = new Map<string | undefined, ThreeDsOutcome['result']>([
  ['Y', 'authenticated'],
  ['A', 'attempted'],
  ['N', 'failed'],
  ['R', 'failed'],
  ['U', 'unavailable'],
]);

const BY_ENROLLMENT = new Map<string | undefined, ThreeDsOutcome['result']>([
  ['N', 'not_supported'],
  ['U', 'unavailable'],
  ['B', 'exempted'],
]);

/** Undefined until 3DS has run to its end. */
export function threeDsOf(authentication: Authentication | undefined): ThreeDsOutcome | undefined {
  const { liability_shift: shift, three_d_secure: secure } = authentication ?? {};
  const result =
    BY_AUTHENTICATION.get(secure?.authentication_status) ?? BY_ENROLLMENT.get(secure?.enrollment_status);
  if (!result) return undefined;
  if (shift === undefined || shift === 'UNKNOWN') return { result };
  return { result, liabilityShift: shift !== 'NO' };
}

/** PayPal would charge the card whatever 3DS said. We stop if an enrolled card was not authenticated. */
export function failedAuthentication(authentication: Authentication | undefined): boolean {
  return ['N', 'R', 'U'].includes(authentication?.three_d_secure?.authentication_status ?? '');
}
