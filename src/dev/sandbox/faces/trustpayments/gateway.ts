import type { Card } from '../../cards';
import type { FaceContext } from '../../face';
import { DIGITS, randomText } from '../../ids';
import type { Charge, Refund } from '../../ledger';
import { chargeOutcome, refundOutcome, SOFT_DECLINE, threeDsOutcome } from './outcomes';
import {
  isMerchantInitiated,
  newReference,
  outcome,
  RequestError,
  siteHash,
  timestamp,
  type Fields,
  type Order,
} from './wire';

/** What was asked for. The outcome is read from the ledger, unless the row has an `errorcode` of its own. */
interface Row {
  ref: string;
  fields: Fields;
  cardToken: string;
}

const NOTIFIED_FIELDS = `baseamount errorcode orderreference parenttransactionreference
  requesttypedescription settlestatus sitereference transactionreference`.split(/\s+/);

const AUTHENTICATED_PARENT = {
  credentialsonfile: '1',
  subscriptiontype: 'RECURRING',
  subscriptionnumber: '1',
  enrolled: 'Y',
  status: 'Y',
};

const looksOf = ({ number, last4, expMonth, expYear }: Omit<Card, 'token'>): Fields => ({
  maskedpan: `${number.slice(0, 6)}######${last4}`,
  expirydate: `${String(expMonth).padStart(2, '0')}/${expYear}`,
  paymenttypedescription: 'VISA',
});

/** Every site's transactions. Nothing here notices a repeat: the same request twice is two payments. */
export class Gateway {
  private readonly rows;
  private readonly heldSites;
  private readonly indexes;
  readonly settleSoon;

  constructor(private readonly context: FaceContext) {
    this.rows = context.table<Row>('transactions');
    this.heldSites = context.table<true>('held_sites');
    this.indexes = {
      transactionreference: (ref: string) => [this.rows.get(ref) ?? []].flat(),
      orderreference: this.rows.index(({ fields }) => fields.orderreference),
      parenttransactionreference: this.rows.index(({ fields }) => fields.parenttransactionreference),
    };
    this.settleSoon = context.task('settle', (ref) => this.settle(ref));
  }

  /** A test card's token is an account check that passed 3DS, and that every site can see. */
  tokenize(card: Omit<Card, 'token'>): string {
    const ref = newReference();
    const check = { requesttypedescription: 'ACCOUNTCHECK', ...AUTHENTICATED_PARENT, ...outcome(0) };
    return this.rows.put(ref, { ref, cardToken: ref, fields: { ...check, ...looksOf(card) } }).ref;
  }

  search(site: string, field: keyof Gateway['indexes'], value: string): Fields[] {
    const visible = this.indexes[field](value).filter(
      ({ fields }) => (fields.sitereference ?? site) === site,
    );
    return visible.map((row) => this.present(row));
  }

  /** Both ends count. */
  between(site: string, start: string, end: string): Fields[] {
    const rows = this.rows
      .all()
      .filter(({ fields: { sitereference, transactionstartedtimestamp: at = '' } }) => {
        return sitereference === site && start <= at && at <= end;
      });
    return rows.map((row) => this.present(row));
  }

  parentCard(site: string, ref: string): Card {
    const [parent] = this.search(site, 'transactionreference', ref);
    const card = this.context.cards.find(this.rows.get(ref)?.cardToken ?? '');
    if (!parent || !card) throw new RequestError(20004);
    if (parent.errorcode !== '0' || card.gone) throw new RequestError(20033);
    if (Date.UTC(card.expYear, card.expMonth) <= Date.now()) throw new RequestError(30000, 'expirydate');
    return card;
  }

  /** A Webservices request, which cannot challenge: a card that wants 3DS declines softly, as all do in Europe. */
  authorize(order: Order, card: Card): Fields {
    // The check of a bare card number has no customer to challenge.
    const unattended = order.requesttypedescription === 'ACCOUNTCHECK' && !order.parenttransactionreference;
    const challenge = this.context.account(order.sitereference)?.credentials.region === 'eu';
    const { ref } = this.attempt(order, card, { unattended, challenge });
    this.record(ref, order, card);
    return this.announce(ref);
  }

  /** THREEDQUERY and the request after it. Undefined while the bank waits for the customer's `answer`. */
  authenticate(order: Order, card: Card, answer?: boolean): Fields | undefined {
    const { ledger } = this.context;
    const open = ledger
      .chargesWithReference(order.orderreference ?? '')
      .find(({ status, cardToken }) => status === 'requires_action' && cardToken === card.token);
    const charge = open
      ? this.stepUp(open, order)
      : this.attempt(order, card, { challenge: answer !== undefined });
    if (answer !== undefined) ledger.authenticate(charge, answer);
    if (charge.status === 'requires_action') return undefined;
    const threeDs = threeDsOutcome(charge);
    const query = newReference();
    this.record(query, { ...order, ...threeDs, ...outcome(0), requesttypedescription: 'THREEDQUERY' }, card);
    this.record(charge.ref, { ...order, ...threeDs, parenttransactionreference: query }, card);
    return this.announce(charge.ref);
  }

  recordRefund({ ref, amount, reference }: Refund, charge: Charge): void {
    const fields = {
      requesttypedescription: 'REFUND',
      sitereference: charge.account,
      parenttransactionreference: charge.ref,
      orderreference: reference ?? charge.reference,
      baseamount: String(amount),
      currencyiso3a: charge.currency,
      livestatus: '0',
      transactionstartedtimestamp: timestamp(),
    };
    this.rows.put(ref, { ref, cardToken: charge.cardToken, fields });
  }

  amend(ref: string, change: Fields): void {
    const row = this.rows.get(ref);
    if (row) this.rows.put(ref, { ...row, fields: { ...row.fields, ...change } });
  }

  holdSettlement(site: string, held: boolean): void {
    if (held) return void this.heldSites.put(site, true);
    this.heldSites.delete(site);
    for (const { ref, fields } of this.rows.all()) if (fields.sitereference === site) this.settle(ref);
  }

  /** Sends the transaction's URL notification, and gives the transaction. */
  announce(ref: string): Fields {
    const row = this.rows.get(ref);
    if (!row) return {};
    const record = this.present(row);
    const { sitereference: account = '', requesttypedescription: type = '' } = record;
    const form = new URLSearchParams();
    for (const name of NOTIFIED_FIELDS) form.set(name, record[name] ?? '');
    const password = this.context.account(account)?.credentials.notification_password;
    form.set('responsesitesecurity', siteHash([...form.values(), password]));
    form.set('notificationreference', `1-${randomText(12)}`);
    this.context.sendWebhook({
      account,
      type,
      ref: (type === 'REFUND' && record.parenttransactionreference) || ref,
      body: form.toString(),
      headers: { 'content-type': 'application/x-www-form-urlencoded; charset=UTF-8' },
    });
    return record;
  }

  private attempt(order: Order, card: Card, { challenge = false, unattended = false }): Charge {
    const isCheck = order.requesttypedescription === 'ACCOUNTCHECK';
    return this.context.ledger.attempt(card, {
      provider: 'trustpayments',
      account: order.sitereference,
      ref: newReference(),
      reference: order.orderreference,
      amount: isCheck ? 0 : Number(order.baseamount),
      currency: order.currencyiso3a,
      mode: isMerchantInitiated(order) || unattended ? 'mit' : 'cit',
      capture: order.settlestatus !== '2',
      challenge,
      description: order.customfield1,
      metadata: Object.fromEntries(Object.entries(order).filter(([name]) => name.startsWith('customfield'))),
    });
  }

  /** The ledger counts a soft decline and the 3DS that follows as one attempt. The wire shows two. */
  private stepUp(charge: Charge, order: Order): Charge {
    this.amend(charge.ref, SOFT_DECLINE);
    return this.context.ledger.update(charge, { ref: newReference(), capture: order.settlestatus !== '2' });
  }

  private record(ref: string, request: Fields, card: Card): void {
    const fields = {
      ...request,
      ...looksOf(card),
      schemereferencedata: request.schemereferencedata ?? `0${randomText(14, DIGITS)}`,
      livestatus: '0',
      transactionstartedtimestamp: timestamp(),
    };
    this.rows.put(ref, { ref, cardToken: card.token, fields });
    this.context.cards.alias(ref, card);
  }

  private settle(ref: string): void {
    const charge = this.context.ledger.find(ref);
    if (charge?.status !== 'succeeded' || charge.amount === 0 || this.heldSites.get(charge.account)) return;
    if (this.rows.get(ref)?.fields.settlestatus !== '3') this.amend(ref, { settlestatus: '100' });
  }

  private present({ ref, fields }: Row): Fields {
    const record = { ...fields, transactionreference: ref };
    if (fields.errorcode) return record;
    const refund = this.context.ledger.refunds.get(ref);
    if (refund) return { ...record, ...refundOutcome(refund) };
    const charge = this.context.ledger.find(ref);
    return { ...record, ...(charge && chargeOutcome(charge, fields.settlestatus)) };
  }
}
