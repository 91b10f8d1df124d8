import type Stripe from 'stripe';
import { METHOD_TYPES, type MethodType } from '../../../../domain/provider-reports';
import type { Card, CardChange } from '../../cards';
import { existing, invalid } from './api';
import { emit } from './events';
import { mandateIdOf, newId, type IntentDraft, type MethodRecord, type Records } from './records';

// What becomes of a PaymentMethod: how it is made, shown, saved and ended.

export const isRedirect = (type: MethodType): type is 'ideal' | 'bancontact' =>
  type === 'ideal' || type === 'bancontact';

export const typeOf = ({ methods }: Records, id = ''): MethodType => methods.get(id)?.type ?? 'card';

/** Stripe drops, without a word, the types that do not suit. A SetupIntent has no currency to go by. */
export function eligibleTypes(
  allowed: readonly string[] = METHOD_TYPES,
  { currency = 'eur', captureMethod }: { currency?: string; captureMethod: string },
): MethodType[] {
  const suits = (type: MethodType) => type === 'card' || (currency === 'eur' && captureMethod !== 'manual');
  const types = METHOD_TYPES.filter((type) => allowed.includes(type) && suits(type));
  if (types.length > 0) return types;
  throw invalid(undefined, 'No valid payment method types for this Payment Intent.');
}

/** Each time a card is entered it becomes a new, unattached PaymentMethod. */
export function newMethod(records: Records, card?: Card, fields: Partial<MethodRecord> = {}): string {
  const id = newId('pm');
  records.methods.put(id, { id, card: card?.token, type: card?.type, ...fields });
  if (card) records.cards.alias(id, card);
  return id;
}

export const cardOf = ({ cards }: Records, id: string): Card => existing(cards.find(id), 'PaymentMethod');

/** A debit that the bank ends keeps its method and loses its mandate. */
export function isDetached(records: Records, id: string): boolean {
  const { gone } = cardOf(records, id);
  const { mandate, customer = '' } = records.methods.get(id) ?? {};
  return (
    gone === 'detached' ||
    (gone === 'disabled' && !mandate) ||
    records.customers.get(customer)?.deleted === true
  );
}

export function refuseIfDetached(records: Records, id: string): void {
  if (!isDetached(records, id)) return;
  throw invalid(undefined, 'This PaymentMethod was detached from a Customer, and may not be used again.');
}

export function cardDetails(records: Records, id: string) {
  const { brand, last4, expMonth, expYear, fingerprint } = cardOf(records, id);
  return { brand, last4, exp_month: expMonth, exp_year: expYear, fingerprint };
}

export function presentMethod(records: Records, id: string) {
  const type = typeOf(records, id);
  const card = cardDetails(records, id);
  const details = {
    card,
    sepa_debit: { last4: card.last4, fingerprint: card.fingerprint },
    ideal: {},
    bancontact: {},
  };
  const customer = isDetached(records, id) ? undefined : records.methods.get(id)?.customer;
  return {
    id,
    object: 'payment_method' as const,
    type,
    livemode: false,
    customer: customer ?? null,
    [type]: details[type],
  };
}

export const presentMandate = ({ id, mandate }: MethodRecord) => ({
  id: mandateIdOf(id),
  object: 'mandate',
  livemode: false,
  payment_method: id,
  status: mandate,
  type: 'multi_use',
});

/** Attaches the method that paid. iDEAL and Bancontact give a new SEPA debit instead, whose id this returns. */
export function saveMethod(records: Records, id: string, { customer }: IntentDraft): string | undefined {
  const method = existing(records.methods.get(id), 'PaymentMethod');
  const type = typeOf(records, id);
  if (isRedirect(type)) {
    return newMethod(records, cardOf(records, id), { type: 'sepa_debit', customer, mandate: 'active' });
  }
  records.methods.put(id, { ...method, customer, mandate: type === 'card' ? undefined : 'active' });
  return undefined;
}

function tellOwner(
  records: Records,
  { id, customer = '' }: MethodRecord,
  type: Stripe.Event.Type,
  object: object,
) {
  const account = records.customers.get(customer)?.account;
  if (account) emit(records, { account, ref: id }, type, object);
}

export function endMandate(records: Records, method: MethodRecord | undefined): void {
  if (method?.mandate !== 'active') return;
  const ended = records.methods.put(method.id, { ...method, mandate: 'inactive' });
  tellOwner(records, ended, 'mandate.updated', presentMandate(ended));
}

export function followCard(records: Records, card: Card, change: CardChange): void {
  const type = change === 'updated' ? 'payment_method.automatically_updated' : 'payment_method.detached';
  for (const method of records.methodsOfCard(card.token)) {
    if (change === 'disabled' && method.mandate) endMandate(records, method);
    else tellOwner(records, method, type, presentMethod(records, method.id));
  }
}
