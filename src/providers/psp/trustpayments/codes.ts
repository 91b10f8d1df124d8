import type { DeclineKind } from '../../../domain/declines';
import { misconfigured, ProviderFault, type Misconfiguration } from '../../transport/faults';

export const OK = '0';
export const WANTS_3DS = '71000';
export const FAILED_3DS = '60022';
export const INVALID_FIELD = '30000';

/** `not_ready`: too early. `unavailable`: the same call may pass later. */
type Refusal = Misconfiguration | DeclineKind | 'rejected' | 'not_ready' | 'unavailable';

/**
 * The codes that prove that no money moved. Any other leaves it open: a bank error (60010), a transport fault
 * (500xx), an uncertain result (70001). So does the request type ERROR, which 99999 has too.
 */
const MEANINGS: Record<Refusal, Record<number, string>> = {
  soft: {
    60036: 'the fraud score is too high',
    60042: 'there are not enough funds',
    60043: 'the card scheme restricts this payment',
    60044: 'the payment failed screening',
    60045: 'this payment is restricted',
    70000: 'the bank declined',
    72000: 'the bank wants the cardholder to call',
  },
  hard: {
    20019: 'the parent transaction did not succeed',
    20028: 'this kind of card cannot be charged again',
    20032: 'a subscription cannot be a parent',
    20033: 'the parent transaction is not valid',
    30002: 'the card is banned',
  },
  authentication: {
    60022: 'the customer was not authenticated',
    71000: 'the bank wants 3-D Secure',
  },
  credentials: {
    30001: 'there is no such site',
    30006: 'this user may not use this site',
    30008: 'there is no such user',
    60023: 'the site is suspended',
    61002: 'this IP address is not allowed for the user',
  },
  configuration: {
    // Not a dead token: every parent was once found on the account's site.
    20004: 'this site does not know the parent transaction',
    20008: 'the site has no acquirer',
    20018: 'the site has no account for recurring payments',
    25000: "the user's role does not allow this",
    25002: "the user's role does not allow this",
    30009: 'the site has no single account for this payment',
    40000: 'the site has no account for this currency, card and kind of payment',
    60025: 'the acquirer wants more fields, as it does under merchant category 6012',
    60027: "the site's acquirer is not valid",
    60028: "the site's account data is not valid",
    60031: "the site's acquirer cannot do 3-D Secure",
  },
  rejected: {
    10003: 'the card details are not valid',
    10100: 'a date is not valid',
    10101: 'a time is not valid',
    10102: 'the details are not valid',
    10103: 'the card number does not match the card type',
    10205: 'the request is not valid JSON',
    10600: 'the request has fields that are not allowed',

    20006: 'only an AUTH can be refunded',
    20007: 'the refund is too large',
    20009: 'the amount is too large for a repeat',
    20011: 'a declined transaction cannot be refunded',
    20014: "the amount must be the parent's",
    20015: "the currency must be the parent's",
    20022: 'the refund is too small',
    20030: 'the token is missing',
    20034: 'this kind of payment cannot be refunded',
    22000: 'every request type was bypassed',
    25003: 'the request is not valid',
    30000: 'a field is not valid',
    30004: 'a Maestro card needs 3-D Secure',
    30007: 'the version is not valid',
    30010: 'a part of the request could not be parsed',
    40001: 'the refund cannot be processed',
    60013: 'the request changes nothing',
    60014: 'there is no such transaction',
    60016: 'the amount to settle is too large',
    60017: 'the transaction can no longer be changed',
    60018: 'the request type is not valid',
    60019: 'the filter is not valid',
    60032: 'this kind of card cannot do 3-D Secure',
    60033: 'the changes are not valid',
    60037: 'the filter is not valid',
    60040: 'the request names its type twice',
  },
  not_ready: {
    20005: 'the payment has not settled yet',
    20012: 'the payment has not settled yet',
    79001: 'the transaction is locked',
  },
  unavailable: { 21000: 'the service is switched off for a while' },
};

const KNOWN = new Map(
  Object.entries(MEANINGS).flatMap(([kind, codes]) =>
    Object.entries(codes).map(([code, meaning]) => [code, { kind, meaning }] as const),
  ),
);

interface Coded {
  errorcode: string;
  errordata?: unknown[];
}

export function declineKindOf({ errorcode }: Coded): DeclineKind | undefined {
  const kind = KNOWN.get(errorcode)?.kind;
  return kind === 'soft' || kind === 'hard' || kind === 'authentication' ? kind : undefined;
}

export const isDeclined = (outcome: Coded): boolean => declineKindOf(outcome) !== undefined;
/** The request itself was turned away. */
export const isRefusal = (outcome: Coded): boolean => KNOWN.has(outcome.errorcode) && !isDeclined(outcome);

/** Names only: other error data can quote what was sent. */
export const faultyFields = ({ errordata = [] }: Coded): string[] =>
  errordata.filter((item) => typeof item === 'string').filter((item) => /^[a-z]+(\d[a-z]?)?$/.test(item));

export function explanationOf(outcome: Coded): string {
  const meaning = KNOWN.get(outcome.errorcode)?.meaning ?? 'ask its support for the outcome';
  return [`Trust Payments answered ${outcome.errorcode}: ${meaning}`, ...faultyFields(outcome)].join(', ');
}

export const inDoubt = (outcome: Coded): ProviderFault =>
  new ProviderFault('unknown', { code: outcome.errorcode, message: explanationOf(outcome), arrived: true });

export function faultOf(outcome: Coded): ProviderFault {
  const kind = KNOWN.get(outcome.errorcode)?.kind;
  const details = { code: outcome.errorcode, message: explanationOf(outcome) };
  if (!kind) return inDoubt(outcome);
  if (kind === 'credentials' || kind === 'configuration') return misconfigured(kind, details);
  if (kind === 'not_ready') return new ProviderFault('not_sent', { ...details, code: kind });
  return new ProviderFault(kind === 'unavailable' ? 'not_sent' : 'rejected', details);
}
