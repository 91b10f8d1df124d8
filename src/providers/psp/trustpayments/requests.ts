import type { PspPayment } from '../port';
import type { StoredMethod } from '../../../domain/provider-reports';
import type { Credentials } from './credentials';

export type Fields = Record<string, string | undefined>;

/** `release` skips the overnight checks, which could otherwise suspend a payment that we reported paid. */
export const SETTLE = { release: '1', suspend: '2', cancel: '3' };

export const requestTypeOf = ({ amount }: PspPayment): string => (amount === 0 ? 'ACCOUNTCHECK' : 'AUTH');

/** A Mastercard trace id takes three spaces before its date. Visa's ids are all digits and go as they are. */
const schemeReference = (id: string) => id.trim().replace(/^([A-Z]\w{8})\s*(\d{4})$/i, '$1   $2');

export const FIRST_OF_SERIES = {
  credentialsonfile: '1',
  subscriptiontype: 'RECURRING',
  subscriptionnumber: '1',
};

export const needsBrowser = ({ mode, method, threeDs, state }: PspPayment): boolean =>
  state.browser === true || !method || (mode === 'cit' && !!threeDs && threeDs.preference !== 'automatic');

/** Europe wants 3DS whenever the customer is there. Everywhere, a series must begin with it. */
export const mustAuthenticate = ({ mode, save, method }: PspPayment, { region }: Credentials): boolean =>
  mode === 'cit' && (region === 'eu' || (save && method?.state.authenticated !== true));

/** A payment without 3DS does not take the place of a parent that had it. */
export const keepsParent = (payment: PspPayment): boolean =>
  payment.method?.state.authenticated === true && !needsBrowser(payment);

function customerInitiated(payment: PspPayment): Fields {
  if (payment.save && !keepsParent(payment)) return FIRST_OF_SERIES;
  return payment.method ? { credentialsonfile: '2' } : {};
}

function merchantInitiated(sequence: number | undefined, method: StoredMethod | undefined): Fields {
  const firstPeriod = method?.state.firstPeriod;
  const beganHere = typeof firstPeriod === 'number';
  const foreignId = beganHere ? undefined : method?.networkTransactionId;
  const stored = { credentialsonfile: '2', schemereferencedata: foreignId && schemeReference(foreignId) };
  if (sequence === undefined) return { ...stored, initiationreason: 'C' };
  return {
    ...stored,
    accounttypedescription: 'RECUR',
    subscriptiontype: 'RECURRING',
    // The parent is number 1, whichever period it paid for.
    subscriptionnumber: String(Math.max(2, sequence - (beganHere ? firstPeriod : 0) + 1)),
  };
}

/** The same fields serve Webservices, the hosted page and the JavaScript library. */
export function paymentFields(payment: PspPayment, settlestatus: string): Fields {
  const { amount, mode, method } = payment;
  return {
    accounttypedescription: 'ECOM',
    baseamount: String(amount),
    currencyiso3a: payment.currency,
    orderreference: payment.reference,
    parenttransactionreference: method?.token,
    ...(amount > 0 && { settlestatus, authmethod: payment.capture ? 'FINAL' : 'PRE' }),
    ...(mode === 'cit' ? customerInitiated(payment) : merchantInitiated(payment.sequence, method)),
  };
}
