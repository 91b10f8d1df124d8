import { createHash, createHmac } from 'node:crypto';
import { exponentOf, toDecimal } from '../../../domain/money';
import { after, HOUR, MINUTE, msBetween, SECOND } from '../../../domain/time';
import type { Connection, PspPayment } from '../port';
import type { NextAction } from '../../../domain/provider-reports';
import { hostOf, type Credentials } from './credentials';
import { shownFields } from './purchase';
import { paymentFields, requestTypeOf, SETTLE } from './requests';
import { timestampOf } from './webservices';

const SCRIPTS = {
  eu: 'https://cdn.eu.trustpayments.com/js/latest/st.js',
  us: 'https://cdn.us.trustpayments.us/js/latest/st.js',
};
const REDIRECT_RULES = ['STR-6', 'STR-7'];

/** The site's designated fields, in the order that the set-up page tells merchants to ask for. */
const SIGNED_FIELDS = `currencyiso3a mainamount sitereference settlestatus authmethod version stprofile
  ruleidentifier stdefaultprofile successfulurlredirect declinedurlredirect credentialsonfile
  requesttypedescriptions orderreference parenttransactionreference sitesecuritytimestamp`.split(/\s+/);

/** Signatures lapse before a payment does, so they are renewed in steps. Between steps they stay equal. */
function signedAt({ createdAt }: PspPayment, step: number): Date {
  const age = Math.max(0, msBetween(createdAt, new Date()));
  return after(createdAt, age - (age % step));
}

/**
 * A browser can use a link or a JWT many times, and after we have given up on the payment. So each AUTH
 * that it makes is suspended, and only the one that we release is ever settled.
 */
const browserFields = (payment: PspPayment, { site_reference }: Credentials) => ({
  ...paymentFields({ ...payment, state: { browser: true } }, SETTLE.suspend),
  ...shownFields(payment),
  sitereference: site_reference,
  requesttypedescriptions: ['THREEDQUERY', requestTypeOf(payment)],
});

export function hostedPage(payment: PspPayment, { credentials, baseUrl }: Connection<Credentials>): string {
  const fields = {
    ...browserFields(payment, credentials),
    baseamount: undefined,
    mainamount: toDecimal(payment.amount, exponentOf(payment.currency)),
    version: '2',
    stprofile: 'default',
    stdefaultprofile: 'st_paymentcardonly',
    ruleidentifier: REDIRECT_RULES,
    // By way of our page, so that the payment is released even where no notification is set up.
    successfulurlredirect: payment.continueUrl,
    declinedurlredirect: payment.continueUrl,
    sitesecuritytimestamp: timestampOf(signedAt(payment, HOUR)),
  };
  const query = new URLSearchParams();
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values ?? []].flat()) query.append(name, value);
  }
  const signed = [...SIGNED_FIELDS.flatMap((name) => query.getAll(name)), credentials.site_security_password];
  query.set('sitesecurity', `h${createHash('sha256').update(signed.join('')).digest('hex')}`);
  return `${baseUrl ?? hostOf('payments', credentials)}/process/payments/choice?${query}`;
}

function libraryJwt(payment: PspPayment, credentials: Credentials): string {
  const claims = {
    iss: credentials.jwt_username,
    iat: Math.floor(signedAt(payment, MINUTE).getTime() / SECOND),
    payload: browserFields(payment, credentials),
  };
  const signed = [{ alg: 'HS256', typ: 'JWT' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${createHmac('sha256', credentials.jwt_secret).update(signed).digest('base64url')}`;
}

/** Only a browser can pass 3DS or give a card: on the hosted page, or through the JavaScript library. */
export function browserAction(payment: PspPayment, connection: Connection<Credentials>): NextAction {
  const url = hostedPage(payment, connection);
  if (payment.collect === 'hosted') return { type: 'redirect', url };
  const { credentials } = connection;
  const payload = { jwt: libraryJwt(payment, credentials), script: SCRIPTS[credentials.region] };
  return { type: payment.method ? 'redirect' : 'sdk', url, payload };
}
