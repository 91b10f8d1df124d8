import { exponentOf, toDecimal } from '../../../../domain/money';
import { after, DAY } from '../../../../domain/time';
import type { Charge, Dispute, Refund } from '../../ledger';
import { cardMandate, debitMandate, detailsOf } from './details';
import type { Capture, Customer, Mandate, Payment, Records } from './records';
import { DOCUMENTATION, pageRequest, read } from './requests';

const STATUSES = {
  requires_action: 'open',
  processing: 'pending',
  authorized: 'authorized',
  succeeded: 'paid',
  failed: 'failed',
  canceled: 'canceled',
} as const;

const instant = (ms: number) => new Date(ms).toISOString().replace(/\.\d+Z$/, '+00:00');
const money = (amount: number, currency: string) => ({
  currency,
  value: toDecimal(amount, exponentOf(currency)),
});
const head = (resource: string, id: string, at: number) => ({
  resource,
  id,
  mode: 'test',
  createdAt: instant(at),
});

function statusOf(payment: Payment, charge: Charge | undefined) {
  if (payment.expiredUnpaid || charge?.expired) return 'expired';
  return charge ? STATUSES[charge.status] : 'open';
}

/** Records as Mollie shows them. */
export class Views {
  constructor(private readonly records: Records) {}

  customer({ id, name, email, metadata, createdAt }: Customer) {
    return {
      ...head('customer', id, createdAt),
      name: name ?? null,
      email: email ?? null,
      locale: null,
      metadata: metadata ?? null,
      _links: this.links(`/customers/${id}`),
    };
  }

  mandate(mandate: Mandate) {
    const { id, customerId, cardToken, createdAt } = mandate;
    const card = this.records.context.cards.find(cardToken);
    const method = this.records.methodOf(mandate);
    return {
      ...head('mandate', id, createdAt),
      status: this.records.statusOf(mandate),
      customerId,
      method,
      ...(card && (method === 'creditcard' ? cardMandate(card) : debitMandate(card))),
      mandateReference: null,
      signatureDate: instant(createdAt).slice(0, 10),
      _links: {
        ...this.links(`/customers/${customerId}/mandates/${id}`),
        customer: this.link(`/customers/${customerId}`),
      },
    };
  }

  payment(payment: Payment, embed: string[] = []) {
    const { id, account, amount, createdAt, checkoutUrl, expiredUnpaid, captures, ...asSent } = payment;
    const charge = this.records.context.ledger.find(id);
    const status = statusOf(payment, charge);
    const checkout = status === 'open' && checkoutUrl ? { href: checkoutUrl, type: 'text/html' } : undefined;
    const embedded = Object.entries(this.partsOf(payment, charge)).filter(
      ([name, parts]) => embed.includes(name) && parts.length > 0,
    );
    return {
      ...head('payment', id, createdAt),
      ...asSent,
      ...(charge && this.outcome(payment, charge)),
      amount: money(amount.amount, amount.currency),
      profileId: 'pfl_sandbox',
      status,
      isCancelable: false,
      _links: { ...this.links(`/payments/${id}`), checkout },
      _embedded: embedded.length > 0 ? Object.fromEntries(embedded) : undefined,
    };
  }

  capture({ id, amount, status, metadata, createdAt }: Capture, payment: Payment) {
    return {
      ...head('capture', id, createdAt),
      ...this.partOf(payment.id, `captures/${id}`),
      amount: money(amount, payment.amount.currency),
      status,
      metadata,
    };
  }

  refund({ ref, amount, status, reference, receivedAt }: Refund, charge: Charge) {
    return {
      ...head('refund', ref, receivedAt),
      ...this.partOf(charge.ref, `refunds/${ref}`),
      amount: money(amount, charge.currency),
      status: status === 'succeeded' ? 'refunded' : status,
      description: reference ?? '',
      metadata: reference ? { reference } : null,
    };
  }

  methods(ids: string[]) {
    const image = { size1x: DOCUMENTATION.href, size2x: DOCUMENTATION.href, svg: DOCUMENTATION.href };
    const limits = { minimumAmount: money(1, 'EUR'), maximumAmount: null };
    const methods = ids.map((id) => ({
      ...{ resource: 'method', id, description: id, status: 'activated', image, ...limits },
      _links: { self: this.link(`/methods/${id}`) },
    }));
    return { count: ids.length, _embedded: { methods }, _links: this.links('/methods') };
  }

  /** One page of `rows`, which come oldest first and go out newest first. */
  page<Row>(
    path: string,
    query: unknown,
    rows: Row[],
    idOf: (row: Row) => string,
    show: (row: Row) => object,
  ) {
    const { from, limit } = read(pageRequest, query);
    const newestFirst = [...rows].reverse();
    const start = Math.max(
      0,
      newestFirst.findIndex((row) => idOf(row) === from),
    );
    const items = newestFirst.slice(start, start + limit).map(show);
    const following = newestFirst[start + limit];
    const next = following ? this.link(`${path}?from=${idOf(following)}&limit=${limit}`) : null;
    return {
      count: items.length,
      _embedded: { [path.slice(path.lastIndexOf('/') + 1)]: items },
      _links: { self: this.link(path), previous: null, next, documentation: DOCUMENTATION },
    };
  }

  private outcome(payment: Payment, charge: Charge) {
    const { status, capture, currency, receivedAt } = charge;
    return {
      method: payment.method ?? 'creditcard',
      amountCaptured: capture ? undefined : money(charge.amountCaptured, currency),
      amountRefunded: status === 'succeeded' ? money(charge.amountRefunded, currency) : undefined,
      captureBefore: status === 'authorized' ? after(new Date(receivedAt), 7 * DAY).toISOString() : undefined,
      details: detailsOf(payment, charge),
    };
  }

  private partsOf(payment: Payment, charge: Charge | undefined): Record<string, object[]> {
    if (!charge) return {};
    const { ledger } = this.records.context;
    return {
      captures: payment.captures.map((capture) => this.capture(capture, payment)),
      refunds: ledger.refundsOf(charge.id).map((refund) => this.refund(refund, charge)),
      chargebacks: ledger.disputesOf(charge.id).map((dispute) => this.chargeback(dispute, charge)),
    };
  }

  chargeback({ ref, amount, status, bankCode, receivedAt }: Dispute, charge: Charge) {
    return {
      ...head('chargeback', ref, receivedAt),
      ...this.partOf(charge.ref, `chargebacks/${ref}`),
      amount: money(amount, charge.currency),
      reason: bankCode ? { code: bankCode, description: 'The bank returned the debit' } : null,
      reversedAt: status === 'won' ? instant(receivedAt) : null,
    };
  }

  private partOf(paymentId: string, path: string) {
    const payment = this.link(`/payments/${paymentId}`);
    return { paymentId, _links: { ...this.links(`/payments/${paymentId}/${path}`), payment } };
  }

  private links(path: string) {
    const dashboard = { href: this.records.context.url, type: 'text/html' };
    return { self: this.link(path), dashboard, documentation: DOCUMENTATION };
  }

  private link(path: string) {
    return { href: `${this.records.context.url}/v2${path}`, type: 'application/hal+json' };
  }
}
