import type { Card } from '../../cards';
import type { FaceContext } from '../../face';
import { DIGITS, randomText, UPPER_CASE } from '../../ids';
import type { Attempt, Charge } from '../../ledger';
import { refuse } from './errors';
import type { LinkRequest } from './requests';

export const newReference = (): string => randomText(16, UPPER_CASE);

/** What Adyen knows of a payment beyond its money. */
export interface Payment {
  ref: string;
  merchantAccount: string;
  networkTxReference: string;
  returnUrl?: string;
  linkId?: string;
  /** The shopper for whom the card is to be stored. */
  storeFor?: string;
  storedId?: string;
  /** Given to the browser after a challenge. */
  redirectResult?: string;
}

export interface StoredCard {
  id: string;
  shopper: string;
  cardToken: string;
  /** Absent from cards made on the control routes, which serve every account. */
  account?: string;
  /** The account that used it last, which is told what becomes of it. */
  usedBy?: string;
  firstPspReference?: string;
}

export interface Link {
  id: string;
  account: string;
  url: string;
  request: LinkRequest;
  expired?: boolean;
}

export class Records {
  readonly payments;
  readonly links;
  readonly paymentsOfLink;
  readonly paymentsWithResult;
  private readonly stored;
  private readonly storedFor;
  readonly storedWithCard;
  /** `hide_tokens`, as set on this face's control route. */
  readonly settings;

  constructor(readonly context: FaceContext) {
    this.payments = context.table<Payment>('payments');
    this.links = context.table<Link>('links');
    this.stored = context.table<StoredCard>('stored_cards');
    this.paymentsOfLink = this.payments.index((payment) => payment.linkId);
    this.paymentsWithResult = this.payments.index((payment) => payment.redirectResult);
    this.storedFor = this.stored.index((card) => card.shopper);
    this.storedWithCard = this.stored.index((card) => card.cardToken);
    this.settings = context.table<boolean>('settings');
  }

  attempt(
    card: Card,
    attempt: Omit<Attempt, 'provider' | 'ref'>,
    notes: Omit<Payment, 'ref' | 'networkTxReference'>,
  ) {
    const ref = newReference();
    this.payments.put(ref, { ...notes, ref, networkTxReference: randomText(15, DIGITS) });
    return this.context.ledger.attempt(card, { ...attempt, provider: 'adyen', ref });
  }

  paymentOf({ ref }: Charge): Payment {
    const payment = this.payments.get(ref);
    if (!payment) throw new Error(`Adyen's record of ${ref} is missing`);
    return payment;
  }

  lacksAcquirer(account: string): boolean {
    return this.context.account(account)?.refuses === 'configuration';
  }

  wallet(account: string, shopper: string): (StoredCard & { card: Card })[] {
    return this.storedFor(shopper).flatMap((stored) => {
      const card = this.context.cards.find(stored.cardToken);
      if (!card || card.gone || (stored.account ?? account) !== account) return [];
      if (stored.usedBy !== account) this.stored.put(stored.id, Object.assign(stored, { usedBy: account }));
      return { ...stored, card };
    });
  }

  storedCard(account: string, shopper: string, id: string | undefined) {
    const wallet = this.wallet(account, shopper);
    const stored = wallet.find((each) => each.id === id);
    if (stored) return stored;
    throw wallet.length > 0
      ? refuse(422, '803', 'PaymentDetail not found')
      : refuse(422, '800', 'Contract not found');
  }

  /** A card in the wallet of a new shopper. */
  tokenize(): string {
    const id = newReference();
    const shopper = `shopper_${randomText(12)}`;
    return this.stored.put(id, { id, shopper, cardToken: `${shopper}|${id}` }).cardToken;
  }

  /** Stores the card of an approved payment that asked for it. A shopper's card keeps the token that it has. */
  storeCardOf(charge: Charge): StoredCard | undefined {
    const payment = this.paymentOf(charge);
    const { storeFor: shopper } = payment;
    if (!shopper) return undefined;
    const { account, cardToken, ref } = charge;
    const earlier = this.wallet(account, shopper).find((card) => card.cardToken === cardToken);
    const id = earlier?.id ?? newReference();
    if (!earlier)
      this.stored.put(id, { id, shopper, cardToken, account, usedBy: account, firstPspReference: ref });
    this.context.cards.alias(`${shopper}|${id}`, this.context.ledger.cardOf(charge));
    if (!this.settings.get('hide_tokens')) this.payments.put(ref, { ...payment, storedId: id });
    return this.stored.get(id);
  }
}
