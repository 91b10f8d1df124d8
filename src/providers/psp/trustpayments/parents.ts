import type { StoredMethod } from '../../../domain/provider-reports';
import type { CardRelay } from '../../transport/card-relay';
import { methodDeclined, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { faultOf, isDeclined, OK } from './codes';
import { declineOf, methodOf } from './reports';
import { FIRST_OF_SERIES } from './requests';
import { notSwitchedToLive, transactionOf, type Transaction, type Webservices } from './webservices';

const ORDER_REFERENCE_LENGTH = 25;
const NO_PARENT = 'The token is not the reference of an approved AUTH or ACCOUNTCHECK';
const NOT_STORED = 'Its transaction was not sent with credentialsonfile=1, so banks may refuse renewals';

export const refusesToken = (token: string): string | undefined =>
  /^[\w-]+$/.test(token)
    ? undefined
    : 'A Trust Payments token is a transaction reference, such as 23-9-80006';

export async function findParent(
  api: Webservices,
  token: string,
  call: Call,
): Promise<Transaction | undefined> {
  const records = refusesToken(token) ? [] : await api.query('transactionreference', token, call);
  return records.find(
    (record) =>
      record.errorcode === OK &&
      ['AUTH', 'ACCOUNTCHECK'].includes(record.requesttypedescription) &&
      !api.inWrongMode(record),
  );
}

export async function adoptParent(api: Webservices, token: string, call: Call): Promise<StoredMethod> {
  const parent = await findParent(api, token, call);
  if (!parent) throw rejected('invalid_token', `${NO_PARENT} in this site's mode, test or live`);
  return { ...methodOf(parent), ...(parent.credentialsonfile !== '1' && { flaw: NOT_STORED }) };
}

/** No browser takes part, so this parent has no 3DS. The customer's first payment replaces it with one that has. */
export async function checkRelayedCard(
  api: Webservices,
  relay: CardRelay,
  { reference, currency }: { reference: string; currency: string },
  call: Call,
): Promise<StoredMethod> {
  const fields = {
    accounttypedescription: 'ECOM',
    pan: relay.card.number,
    expirydate: `${relay.card.expMonth}/${relay.card.expYear}`,
    baseamount: '0',
    currencyiso3a: currency,
    orderreference: reference.slice(0, ORDER_REFERENCE_LENGTH),
    ...FIRST_OF_SERIES,
  };
  const reply = await api.submit('ACCOUNTCHECK', fields, call, relay.send.bind(relay));
  if (api.isRehearsal(reply)) throw notSwitchedToLive();
  if (isDeclined(reply)) throw methodDeclined(declineOf(reply));
  if (reply.errorcode !== OK) throw faultOf(reply);
  return methodOf(transactionOf(reply));
}
