import type Stripe from 'stripe';
import { DAY } from '../../../../domain/time';
import type { Charge, Dispute, Refund } from '../../ledger';
import { listOf } from './api';
import { mandateIdOf, seconds, type Records } from './records';
import { cardDetails, typeOf } from './saved';

/** Stripe's own type, less the fields that the sandbox has nothing to say about. */
export type Some<T> = T extends string | number | boolean ? T : { [Key in keyof T]?: Some<T[Key]> };

/** Any other SEPA reason is one that ends the mandate. */
const BOUNCE_REASONS: Record<string, string> = {
  AM04: 'insufficient_funds',
  MS03: 'bank_cannot_process',
  MD01: 'debit_not_authorized',
  MD06: 'debit_not_authorized',
};

export const endsMandate = ({ bankCode }: Dispute): boolean =>
  bankCode !== undefined && bankCode !== 'AM04' && bankCode !== 'MS03';

export const chargeIdOf = (charge: Charge): string => `ch_${charge.id.replaceAll('-', '')}`;

function stateOf({ cause, bankCode = '', status }: Dispute) {
  if (cause === 'bounce') return { status, reason: BOUNCE_REASONS[bankCode] ?? 'incorrect_account_details' };
  if (cause === 'reversal') return { status: 'prevented', reason: 'general' };
  return { status: status === 'open' ? 'needs_response' : status, reason: 'fraudulent' };
}

function threeDSecure({ authentication, id }: Charge) {
  if (!authentication) return null;
  const approved = authentication === 'approved';
  return {
    authentication_flow: 'challenge',
    result: approved ? 'authenticated' : 'failed',
    electronic_commerce_indicator: approved ? '05' : null,
    transaction_id: id,
    version: '2.2.0',
  };
}

/** What a charge or a set-up attempt shows of its method. */
export function detailsOf(records: Records, charge: Charge) {
  const { lastMethod = '', generated } = records.intents.get(charge.ref) ?? {};
  const type = typeOf(records, lastMethod);
  if (type === 'sepa_debit') return { type, sepa_debit: { mandate: mandateIdOf(lastMethod) } };
  if (type !== 'card') {
    const mandate = generated ? mandateIdOf(generated) : null;
    return {
      type,
      [type]: { generated_sepa_debit: generated ?? null, generated_sepa_debit_mandate: mandate },
    };
  }
  const card = {
    ...cardDetails(records, charge.cardToken),
    capture_before: charge.capture ? undefined : seconds(charge.receivedAt + 7 * DAY),
    network_transaction_id: `0${charge.receivedAt}0`,
    three_d_secure: threeDSecure(charge),
  };
  return { type, card };
}

export const presentRefund = (records: Records, refund: Refund): Some<Stripe.Refund> => {
  const charge = records.ledger.chargeOf(refund);
  return {
    id: refund.ref,
    object: 'refund',
    amount: refund.amount,
    currency: charge.currency,
    charge: chargeIdOf(charge),
    payment_intent: charge.ref,
    created: seconds(refund.receivedAt),
    status: refund.status,
    failure_reason: refund.status === 'failed' ? 'expired_or_canceled_card' : undefined,
    metadata: records.refundMetadata.get(refund.ref) ?? {},
  };
};

export const presentDispute = (dispute: Dispute, charge: Charge): Some<Stripe.Dispute> => ({
  id: dispute.ref,
  object: 'dispute',
  amount: dispute.amount,
  currency: charge.currency,
  charge: chargeIdOf(charge),
  payment_intent: charge.ref,
  created: seconds(dispute.receivedAt),
  ...stateOf(dispute),
  metadata: {},
});

export function presentCharge(records: Records, charge: Charge, withRefunds = false): Some<Stripe.Charge> {
  const { ledger } = records;
  const unsettled = charge.status === 'processing' ? 'pending' : 'succeeded';
  const latestRefunds = () =>
    listOf(
      ledger.refundsOf(charge.id),
      { limit: 10 },
      ({ ref }) => ref,
      (refund) => presentRefund(records, refund),
    );
  return {
    id: chargeIdOf(charge),
    object: 'charge',
    amount: charge.amount,
    amount_captured: charge.amountCaptured,
    amount_refunded: charge.amountRefunded,
    currency: charge.currency,
    status: charge.status === 'failed' ? 'failed' : unsettled,
    captured: charge.status === 'succeeded',
    disputed: ledger.disputesOf(charge.id).length > 0,
    payment_intent: charge.ref,
    metadata: records.intents.get(charge.ref)?.metadata,
    refunds: withRefunds ? latestRefunds() : undefined,
    failure_code: charge.declineCode ?? null,
    payment_method_details: detailsOf(records, charge),
  };
}
