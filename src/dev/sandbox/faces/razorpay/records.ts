import type { Card } from '../../cards';
import type { FaceContext } from '../../face';
import { randomText } from '../../ids';
import type { Charge } from '../../ledger';

export type Notes = Record<string, string>;

export interface Customer {
  id: string;
  name?: string;
  email?: string;
  contact?: string;
}

export interface Token {
  id: string;
  customerId: string;
  cardToken: string;
  maxAmount?: number;
  status: 'confirmed' | 'cancelled';
}

/** Its payments are the ledger's charges under its id. */
export interface Order {
  id: string;
  account: string;
  amount: number;
  currency: string;
  capture: boolean;
  createdAt: number;
  receipt?: string;
  notes?: Notes;
  customerId?: string;
  /** The order registers a mandate with this ceiling. */
  maxAmount?: number;
  link?: { id: string; url: string; callbackUrl?: string; closed?: 'cancelled' | 'expired' };
}

export const newId = (prefix: string): string => `${prefix}_${randomText(14)}`;
export const paymentIdOf = ({ id }: Charge): string => `pay_${id.replaceAll('-', '').slice(-14)}`;

export class Records {
  readonly customers;
  readonly tokens;
  readonly orders;
  readonly ordersOfAccount;
  readonly ordersWithLink;
  readonly chargesWithPaymentId;
  private readonly tokensOfCustomer;

  constructor(readonly context: FaceContext) {
    this.customers = context.table<Customer>('customers');
    this.tokens = context.table<Token>('tokens');
    this.orders = context.table<Order>('orders');
    this.ordersOfAccount = this.orders.index(({ account }) => account);
    this.ordersWithLink = this.orders.index(({ link }) => link?.id);
    this.tokensOfCustomer = this.tokens.index(({ customerId }) => customerId);
    this.chargesWithPaymentId = context.ledger.charges.index((charge) =>
      charge.provider === 'razorpay' ? paymentIdOf(charge) : undefined,
    );
  }

  addCustomer(fields: Omit<Customer, 'id'>): Customer {
    const id = newId('cust');
    return this.customers.put(id, { ...fields, id });
  }

  /** Without a card, it is the token of a new one. */
  addToken(customerId: string, card?: Card, maxAmount?: number): Token {
    const id = newId('token');
    const both = `${customerId}|${id}`;
    if (card) this.context.cards.alias(both, card);
    return this.tokens.put(id, {
      id,
      customerId,
      cardToken: card?.token ?? both,
      maxAmount,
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
