import { randomUUID } from 'node:crypto';
import type { Card, Cards } from './cards';
import type { Store } from './store';
import type { Tasks } from './tasks';

export type ChargeStatus =
  'succeeded' | 'failed' | 'requires_action' | 'processing' | 'authorized' | 'canceled';

export interface Attempt {
  provider: string;
  /** The key of the account that made it. */
  account: string;
  /** The provider's id of the payment, as the adapter reports it. Several attempts may share one. */
  ref: string;
  /** The merchant's id of the payment. */
  reference?: string;
  /** In the provider's own minor units. Zero is a set-up, which is not listed. */
  amount: number;
  currency: string;
  mode: 'cit' | 'mit';
  capture: boolean;
  /** Challenges a CIT even if the card would not. */
  challenge?: boolean;
  /** Stays `processing` for a moment before the card gives its verdict. */
  deferred?: boolean;
  /** The provider's id of the customer. */
  customer?: string;
  /** What the merchant said that it is for: the text that a payer sees, and every other field and pair. */
  description?: string;
  metadata?: Record<string, string>;
}

export interface Charge extends Attempt {
  id: string;
  cardToken: string;
  status: ChargeStatus;
  amountCaptured: number;
  /** Refunds that are pending or have succeeded. */
  amountRefunded: number;
  receivedAt: number;
  /** One of Stripe's decline codes, or `authentication_failed` after a failed challenge. */
  declineCode?: string;
  /** How the challenge ended, if there was one. */
  authentication?: 'approved' | 'failed';
  /** It was canceled by time, not on request. */
  expired?: boolean;
}

export interface Refund {
  ref: string;
  chargeId: string;
  /** The merchant's id. A refund made in the dashboard has none. */
  reference?: string;
  amount: number;
  status: 'pending' | 'succeeded' | 'failed';
  receivedAt: number;
}

export interface Dispute {
  ref: string;
  chargeId: string;
  amount: number;
  status: 'open' | 'won' | 'lost';
  receivedAt: number;
  /** Money taken back with nothing to contest, lost from the start: by the provider, or by a debit's bank. */
  cause?: 'reversal' | 'bounce';
  /** SEPA's reason for a bounce, such as AM04 (no funds) or AC04 (account closed). */
  bankCode?: string;
}

/** Told of every new record and every change of status, before the call that caused it returns. */
export interface LedgerListener {
  onCharge?(charge: Charge, previous: ChargeStatus | undefined): void;
  onRefund?(refund: Refund, charge: Charge, previous: Refund['status'] | undefined): void;
  onDispute?(dispute: Dispute, charge: Charge, previous: Dispute['status'] | undefined): void;
}

type Outcome = Pick<Charge, 'status'> & Partial<Charge>;

const paid = ({ capture, amount }: Attempt): Outcome =>
  capture ? { status: 'succeeded', amountCaptured: amount } : { status: 'authorized' };

function verdictOf(behavior: string, charge: Attempt & Pick<Charge, 'authentication'>): Outcome {
  const [, declineCode] = behavior.split(':');
  const wantsCustomer = declineCode === 'authentication_required';
  if (declineCode && !(wantsCustomer && charge.mode === 'cit')) return { status: 'failed', declineCode };
  const challenged = charge.mode === 'cit' && (wantsCustomer || behavior === '3ds' || charge.challenge);
  if (challenged && !charge.authentication) return { status: 'requires_action' };
  return behavior === 'processing' && charge.amount > 0 ? { status: 'processing' } : paid(charge);
}

/**
 * The money of all providers. It does as it is told: refusing a call, or a repeat, is a face's job.
 * Records are changed in place, so one that you hold stays current.
 */
export class Ledger {
  /** While true, new refunds stay pending until they are settled on request. */
  holdsRefunds = false;
  readonly charges;
  readonly refunds;
  readonly disputes;
  /** Every attempt under one provider id, oldest first. */
  readonly attemptsOf;
  readonly chargesOnCard;
  readonly chargesWithReference;
  /** These two take a charge's `id`. */
  readonly refundsOf;
  readonly disputesOf;
  private readonly decideSoon;
  private readonly settleRefundSoon;

  constructor(
    store: Store,
    tasks: Tasks,
    private readonly cards: Cards,
    private readonly listenerOf: (provider: string) => LedgerListener | undefined,
  ) {
    this.charges = store.table<Charge>('charges');
    this.refunds = store.table<Refund>('refunds');
    this.disputes = store.table<Dispute>('disputes');
    this.attemptsOf = this.charges.index((charge) => charge.ref);
    this.chargesOnCard = this.charges.index((charge) => charge.cardToken);
    this.chargesWithReference = this.charges.index((charge) => charge.reference);
    this.refundsOf = this.refunds.index((refund) => refund.chargeId);
    this.disputesOf = this.disputes.index((dispute) => dispute.chargeId);
    this.decideSoon = tasks.define('decide', (id) => {
      const charge = this.charges.get(id);
      if (charge?.status === 'processing')
        this.update(charge, verdictOf(this.cardOf(charge).behavior, charge));
    });
    this.settleRefundSoon = tasks.define('settle_refund', (ref) => {
      const refund = this.refunds.get(ref);
      if (refund?.status === 'pending') this.settleRefund(refund, 'succeeded');
    });
  }

  /** The latest attempt under a provider id. */
  find(ref: string): Charge | undefined {
    return this.attemptsOf(ref).at(-1);
  }

  cardOf(charge: Charge): Card {
    const card = this.cards.find(charge.cardToken);
    if (!card) throw new Error(`The card of ${charge.ref} is missing`);
    return card;
  }

  chargeOf({ chargeId, ref }: Refund | Dispute): Charge {
    const charge = this.charges.get(chargeId);
    if (!charge) throw new Error(`The charge of ${ref} is missing`);
    return charge;
  }

  /** Presents a payment to the card, whose behavior decides. */
  attempt(card: Card, attempt: Attempt): Charge {
    const charge: Charge = {
      ...attempt,
      id: randomUUID(),
      cardToken: card.token,
      amountCaptured: 0,
      amountRefunded: 0,
      receivedAt: Date.now(),
      ...(attempt.deferred ? { status: 'processing' } : verdictOf(card.behavior, attempt)),
    };
    this.charges.put(charge.id, charge);
    if (attempt.deferred) this.decideSoon(charge.id);
    this.listenerOf(charge.provider)?.onCharge?.(charge, undefined);
    return charge;
  }

  /** Ends a challenge. Does nothing if none is open. */
  authenticate(charge: Charge, approved: boolean): Charge {
    if (charge.status !== 'requires_action') return charge;
    charge.authentication = approved ? 'approved' : 'failed';
    if (!approved) return this.update(charge, { status: 'failed', declineCode: 'authentication_failed' });
    return this.update(charge, verdictOf(this.cardOf(charge).behavior, charge));
  }

  settle(charge: Charge, succeeds: boolean): Charge {
    return this.update(
      charge,
      succeeds ? paid(charge) : { status: 'failed', declineCode: 'insufficient_funds' },
    );
  }

  capture(charge: Charge, amount = charge.amount): Charge {
    return this.update(charge, { status: 'succeeded', amountCaptured: amount });
  }

  cancel(charge: Charge): Charge {
    return this.update(charge, { status: 'canceled' });
  }

  expire(charge: Charge): Charge {
    return this.update(charge, { status: 'canceled', expired: true });
  }

  /** Any other change that a provider makes. */
  update(charge: Charge, change: Partial<Charge>): Charge {
    const previous = charge.status;
    this.charges.put(charge.id, Object.assign(charge, change));
    if (charge.status !== previous) this.listenerOf(charge.provider)?.onCharge?.(charge, previous);
    return charge;
  }

  refundable(charge: Charge): number {
    return charge.amountCaptured - charge.amountRefunded;
  }

  /** A `deferred` refund is pending for a moment, then succeeds. */
  refund(
    charge: Charge,
    request: Pick<Refund, 'ref' | 'amount' | 'reference'> & { deferred?: boolean },
  ): Refund {
    const { deferred, ...fields } = request;
    const status = deferred || this.holdsRefunds ? 'pending' : 'succeeded';
    const refund = this.refunds.put(fields.ref, {
      ...fields,
      chargeId: charge.id,
      status,
      receivedAt: Date.now(),
    });
    this.update(charge, { amountRefunded: charge.amountRefunded + refund.amount });
    if (deferred && !this.holdsRefunds) this.settleRefundSoon(refund.ref);
    this.listenerOf(charge.provider)?.onRefund?.(refund, charge, undefined);
    return refund;
  }

  /** A refund that has succeeded can still fail. One that has failed is final. */
  settleRefund(refund: Refund, status: 'succeeded' | 'failed'): Refund {
    const previous = refund.status;
    if (previous === status || previous === 'failed') return refund;
    const charge = this.chargeOf(refund);
    this.refunds.put(refund.ref, Object.assign(refund, { status }));
    if (status === 'failed') this.update(charge, { amountRefunded: charge.amountRefunded - refund.amount });
    this.listenerOf(charge.provider)?.onRefund?.(refund, charge, previous);
    return refund;
  }

  takeBack(charge: Charge, how: Pick<Dispute, 'ref' | 'cause' | 'bankCode'>): Dispute {
    const dispute = this.disputes.put(how.ref, {
      ...how,
      chargeId: charge.id,
      amount: charge.amountCaptured,
      status: 'lost',
      receivedAt: Date.now(),
    });
    this.listenerOf(charge.provider)?.onDispute?.(dispute, charge, undefined);
    return dispute;
  }

  /** Opens the charge's dispute under `ref`, or moves on the one that it has. */
  dispute(charge: Charge, status: Dispute['status'], ref: string): Dispute {
    const [earlier] = this.disputesOf(charge.id);
    if (!earlier && status !== 'open') {
      this.dispute(charge, 'open', ref);
      return this.dispute(charge, status, ref);
    }
    const opened = earlier ?? {
      ref,
      chargeId: charge.id,
      amount: charge.amountCaptured,
      receivedAt: Date.now(),
    };
    const dispute = this.disputes.put(opened.ref, { ...opened, status });
    this.listenerOf(charge.provider)?.onDispute?.(dispute, charge, earlier?.status);
    return dispute;
  }
}
