import type { Card } from '../../cards';
import type { FaceContext } from '../../face';
import { randomText } from '../../ids';
import type { PaymentRequest } from './requests';

export interface Customer {
  id: string;
  name?: string;
  email?: string;
  metadata?: unknown;
  createdAt: number;
  deleted?: boolean;
}

export interface Mandate {
  id: string;
  customerId: string;
  cardToken: string;
  status: 'pending' | 'valid' | 'invalid';
  createdAt: number;
}

export interface Capture {
  id: string;
  amount: number;
  status: 'pending' | 'succeeded' | 'failed';
  metadata?: unknown;
  createdAt: number;
}

/** Its money is the ledger's charge with the same id, once it has reached a card. */
export interface Payment extends PaymentRequest {
  id: string;
  account: string;
  createdAt: number;
  checkoutUrl?: string;
  expiredUnpaid?: boolean;
  captures: Capture[];
}

export const newId = (prefix: string): string => `${prefix}_${randomText(10)}`;

export class Records {
  readonly customers;
  readonly mandates;
  readonly mandatesOfCustomer;
  readonly payments;
  readonly paymentsOfAccount;
  readonly paymentsOfCustomer;

  constructor(readonly context: FaceContext) {
    this.customers = context.table<Customer>('customers');
    this.mandates = context.table<Mandate>('mandates');
    this.mandatesOfCustomer = this.mandates.index(({ customerId }) => customerId);
    this.payments = context.table<Payment>('payments');
    this.paymentsOfAccount = this.payments.index(({ account }) => account);
    this.paymentsOfCustomer = this.payments.index(({ customerId }) => customerId);
  }

  addCustomer(fields: Omit<Customer, 'id' | 'createdAt'>): Customer {
    const id = newId('cst');
    return this.customers.put(id, { ...fields, id, createdAt: Date.now() });
  }

  /** Without a card, it is the mandate of a new one, whose token it becomes. */
  addMandate(customerId: string, status: Mandate['status'], card?: Card): Mandate {
    const id = newId('mdt');
    const token = `${customerId}|${id}`;
    if (card) this.context.cards.alias(token, card);
    const cardToken = card?.token ?? token;
    return this.mandates.put(id, { id, customerId, cardToken, status, createdAt: Date.now() });
  }

  /** iDEAL and Bancontact leave a SEPA mandate. */
  methodOf({ cardToken }: Mandate): 'creditcard' | 'directdebit' {
    return (this.context.cards.find(cardToken)?.type ?? 'card') === 'card' ? 'creditcard' : 'directdebit';
  }

  /** One that was revoked is gone, and one that the bank ended is invalid. */
  statusOf({ cardToken, customerId, status }: Mandate): Mandate['status'] | 'gone' {
    const gone = this.context.cards.find(cardToken)?.gone;
    if (gone === 'detached' || this.customers.get(customerId)?.deleted) return 'gone';
    return gone ? 'invalid' : status;
  }

  change(payment: Payment, change: Partial<Payment> = {}): Payment {
    return this.payments.put(payment.id, Object.assign(payment, change));
  }
}
