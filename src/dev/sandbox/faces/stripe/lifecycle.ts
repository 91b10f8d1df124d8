import type Stripe from 'stripe';
import { describeMoney } from '../../../../domain/money';
import type { Charge } from '../../ledger';
import { isoAmountOf } from './amounts';
import { existing } from './api';
import { emit } from './events';
import { presentIntent, presentSession } from './objects';
import {
  isSetup,
  newId,
  seconds,
  type IntentDraft,
  type IntentRecord,
  type Records,
  type SessionRecord,
} from './records';
import { isRedirect, saveMethod, typeOf } from './saved';

const PAYMENT_EVENTS = {
  succeeded: 'payment_intent.succeeded',
  authorized: 'payment_intent.amount_capturable_updated',
  failed: 'payment_intent.payment_failed',
  requires_action: 'payment_intent.requires_action',
  processing: 'payment_intent.processing',
  canceled: 'payment_intent.canceled',
} as const;

const SETUP_EVENTS: Partial<Record<Charge['status'], Stripe.Event.Type>> = {
  succeeded: 'setup_intent.succeeded',
  failed: 'setup_intent.setup_failed',
  requires_action: 'setup_intent.requires_action',
  canceled: 'setup_intent.canceled',
};

function announce(records: Records, intent: IntentRecord, status: Charge['status']): void {
  const type = (isSetup(intent) ? SETUP_EVENTS : PAYMENT_EVENTS)[status];
  if (type) emit(records, { account: intent.account, ref: intent.id }, type, presentIntent(records, intent));
}

export const summaryOf = (draft: IntentDraft): string =>
  isSetup(draft) ? 'Save this card for later payments' : describeMoney(isoAmountOf(draft));

export function createIntent(records: Records, draft: IntentDraft): IntentRecord {
  const id = newId(isSetup(draft) ? 'seti' : 'pi');
  return records.intents.put(id, { ...draft, id, secret: newId(`${id}_secret`), created: seconds() });
}

export function updateIntent(
  records: Records,
  intent: IntentRecord,
  change: Partial<IntentRecord>,
): IntentRecord {
  return records.intents.put(intent.id, Object.assign(intent, change));
}

/** Presents the intent's method to its card. A challenge that is still open is given up. */
export function attempt(
  records: Records,
  intent: IntentRecord,
  method: string,
  mode: Charge['mode'],
): Charge {
  const { ledger } = records;
  const earlier = ledger.find(intent.id);
  if (earlier) ledger.authenticate(earlier, false);
  updateIntent(records, intent, { method, lastMethod: method });
  const type = typeOf(records, method);
  // Checkout takes the customer to their bank by itself.
  const leadsToBank = isRedirect(type) && !intent.session;
  return ledger.attempt(existing(records.cards.find(method), 'PaymentMethod'), {
    provider: 'stripe',
    account: intent.account,
    ref: intent.id,
    reference: intent.metadata.perennial_reference,
    amount: intent.amount,
    currency: intent.currency,
    mode,
    capture: intent.captureMethod !== 'manual',
    challenge: type === 'card' ? intent.challenge : leadsToBank,
    deferred: type === 'sepa_debit' && !isSetup(intent),
    customer: intent.customer,
    description: intent.description,
    metadata: intent.metadata,
  });
}

export function cancelIntent(records: Records, intent: IntentRecord, reason: string | null): void {
  updateIntent(records, intent, { canceled: { reason } });
  const charge = records.ledger.find(intent.id);
  if (charge && charge.status !== 'failed') records.ledger.cancel(charge);
  else announce(records, intent, 'canceled');
}

export function closeSession(records: Records, session: SessionRecord, status: 'complete' | 'expired'): void {
  records.sessions.put(session.id, Object.assign(session, { status }));
  const intent = records.intents.get(session.intent ?? '');
  if (status === 'expired' && intent && !intent.canceled) cancelIntent(records, intent, 'expired');
  const type = status === 'complete' ? 'checkout.session.completed' : 'checkout.session.expired';
  emit(
    records,
    { account: session.account, ref: session.intent ?? session.id },
    type,
    presentSession(session),
  );
}

/** Brings the intent, its method and its session into line with the ledger. */
export function followCharge(records: Records, charge: Charge): void {
  const intent = existing(records.intents.get(charge.ref), 'intent');
  const { status } = charge;
  const accepted = status === 'succeeded' || status === 'authorized' || status === 'processing';
  if (status === 'failed') updateIntent(records, intent, { method: undefined });
  if (charge.expired) updateIntent(records, intent, { canceled: { reason: 'automatic' } });
  if (status === 'requires_action') {
    const challengeUrl = records.openPage({
      kind: 'challenge',
      subject: charge.id,
      summary: summaryOf(intent),
    });
    updateIntent(records, intent, { challengeUrl });
  }
  if (accepted && intent.saves && intent.customer && intent.method && !intent.generated) {
    updateIntent(records, intent, { generated: saveMethod(records, intent.method, intent) });
  }
  announce(records, intent, status);
  const session = records.sessions.get(intent.session ?? '');
  if (session?.status !== 'open') return;
  if (accepted) closeSession(records, session, 'complete');
  else if (charge.expired) closeSession(records, session, 'expired');
}
