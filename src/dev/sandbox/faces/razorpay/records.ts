import type { Card } from '../../cards';
import type { FaceContext } from '../../face';
import { randomText } from '../../ids';
import type { Charge } from '../../ledger';
import { existing } from './requests';

export type Notes = Record<string, string>;

export interface Customer {
  id: string;
  name?: string;
  email?: string;
  contact?: string;
  /** A test card's holder has none, and every account can see them. */
  account?: string;
}

export interface Token {
  id: string;
  customerId: string;
  cardToken: string;
  maxAmount?: number;
  status: 'confirmed' | 'cancelled' | 'deleted';
  /** The account that last used it, which hears of its changes. */
  account?: string;
}

/** Its payments are the ledger's charges under its id. */
export interface Order {
  id: string;
  account: string;
  amount: number;
  currency: string;
  capture: boolean;
  /** `capture` binds only a debit: in Checkout the account's automatic capture applies. */
  debitsOnly?: boolean;
  createdAt: number;
  receipt?: string;
  notes?: Notes;
  description?: string;
  customerId?: string;
  /** The order registers a mandate with this ceiling. */
  maxAmount?: number;
  link?: { id: string; url: string; callbackUrl?: string; closed?: 'cancelled' | 'expired' };
}

export const newId = (prefix: string): string => `${prefix}_${randomText(14)}`;
export const paymentIdOf = ({ id }: Charge): string => `pay_${id.replaceAll('-', '').slice(-14)}`;

const identityOf = ({ account, email, contact }: Omit<Customer, 'id'>) =>
  account && (email ?? contact) && [account, email, contact].join(' ');

export class Records {
  readonly customers;
  readonly tokens;
  readonly orders;
  readonly ordersOfAccount;
  readonly ordersWithLink;
  readonly chargesWithPaymentId;
  readonly tokensOfCustomer;
  readonly tokensOfCard;
  private readonly customersWithContacts;

  constructor(readonly context: FaceContext) {
    this.customers = context.table<Customer>('customers');
    this.tokens = context.table<Token>('tokens');
    this.orders = context.table<Order>('orders');
    this.ordersOfAccount = this.orders.index(({ account }) => account);
    this.ordersWithLink = this.orders.index(({ link }) => link?.id);
    this.tokensOfCustomer = this.tokens.index(({ customerId }) => customerId);
    this.tokensOfCard = this.tokens.index(({ cardToken }) => cardToken);
    this.customersWithContacts = this.customers.index(identityOf);
    this.chargesWithPaymentId = context.ledger.charges.index((charge) =>
      charge.provider === 'razorpay' ? paymentIdOf(charge) : undefined,
    );
  }

  addCustomer(fields: Omit<Customer, 'id'>): Customer {
    const id = newId('cust');
    return this.customers.put(id, { ...fields, id });
  }

  /** The account's customer with the same e-mail address and phone. */
  twinOf(customer: Omit<Customer, 'id'>): Customer | undefined {
    return this.customersWithContacts(identityOf(customer) ?? '')[0];
  }

  /** A mandate lapses with its card, and is cancelled when the card's tokens are ended. */
  standingOf({ cardToken, status }: Token) {
    const card = existing(this.context.cards.find(cardToken));
    const expiresAt = Date.UTC(card.expYear, card.expMonth);
    return { card, expiresAt, status: card.gone && status === 'confirmed' ? 'cancelled' : status };
  }

  /** Without a card, it is the token of a new one. */
  addToken(customerId: string, card?: Card, terms?: Pick<Token, 'maxAmount' | 'account'>): Token {
    const id = newId('token');
    const both = `${customerId}|${id}`;
    if (card) this.context.cards.alias(both, card);
    return this.tokens.put(id, {
      id,
      customerId,
      cardToken: card?.token ?? both,
      ...terms,
      status: 'confirmed',
    });
  }

  addOrder(fields: Omit<Order, 'id' | 'createdAt'>): Order {
    const id = newId('order');
    return this.orders.put(id, { ...fields, id, createdAt: Date.now() });
  }

  change(order: Order, change: Partial<Order>): Order {
    return this.orders.put(order.id, Object.assign(order, change));
  }

  tokenOf({ customerId = '' }: Order, charge: Charge): Token | undefined {
    return this.tokensOfCustomer(customerId)
      .filter(({ cardToken }) => cardToken === charge.cardToken)
      .at(-1);
  }

  isPaid({ id }: Order): boolean {
    return this.context.ledger
      .attemptsOf(id)
      .some(({ status }) => status === 'succeeded' || status === 'authorized');
  }
}
