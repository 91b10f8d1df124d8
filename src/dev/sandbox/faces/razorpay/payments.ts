import { createHmac } from 'node:crypto';
import { describeMoney } from '../../../../domain/money';
import type { Card } from '../../cards';
import type { Destination, FaceContext } from '../../face';
import type { Charge } from '../../ledger';
import type { Reply } from '../../replies';
import { newId, paymentIdOf, type Order, type Records } from './records';
import { badRequest, debitRequest, existing, money, read, refundRequest } from './requests';
import type { Views } from './views';

export const ok = (body: object): Reply => ({ status: 200, body });

export const sign = (secret: unknown, text: string): string =>
  createHmac('sha256', String(secret)).update(text).digest('hex');

/** What can happen to an order and its payments at Razorpay. */
export class Payments {
  constructor(
    private readonly context: FaceContext,
    private readonly records: Records,
    private readonly views: Views,
  ) {}

  /** Only a paid order refuses a debit: one that is still under way does not stop a second. */
  debit(account: string, body: unknown): Promise<Reply> {
    const request = read(debitRequest, body);
    const order = existing(this.records.orders.get(request.order_id));
    const token = existing(this.records.tokens.get(request.token));
    if (order.account !== account || token.customerId !== request.customer_id)
      throw badRequest('The ids do not match');
    if (request.amount !== order.amount || request.currency !== order.currency) {
      throw badRequest("The amount must be the order's");
    }
    if (this.context.account(account)?.refuses === 'configuration')
      throw badRequest('The seller does not support recurring payments', 'recurring_payment_not_enabled');
    const { card, status, expiresAt } = this.records.standingOf(token);
    if (status !== 'confirmed') throw badRequest('The token is not confirmed for recurring payments');
    if (expiresAt < Date.now()) throw badRequest('The mandate has expired', 'mandate_expired');
    if (order.amount > (token.maxAmount ?? Infinity))
      throw badRequest('Amount exceeds maximum amount allowed');

    return this.context.movingMoney(token.cardToken, () => {
      if (this.records.isPaid(order)) throw badRequest('This order is paid already', 'order_already_paid');
      this.records.change(order, { customerId: token.customerId, description: request.description });
      const id = paymentIdOf(this.present(order, card, 'mit'));
      const secret = this.context.account(account)?.credentials.key_secret;
      const signature = sign(secret, `${order.id}|${id}`);
      return ok({ razorpay_payment_id: id, razorpay_order_id: order.id, razorpay_signature: signature });
    });
  }

  capture(charge: Charge, body: unknown): Promise<Reply> {
    const { amount, currency } = read(money, body);
    if (amount !== charge.amount || currency !== charge.currency)
      throw badRequest('Only the full amount can be captured');
    return this.context.movingMoney(charge.cardToken, () => {
      if (charge.status !== 'authorized') throw badRequest('Only an authorized payment can be captured');
      return ok(this.views.payment(this.context.ledger.capture(charge)));
    });
  }

  refund(charge: Charge, body: unknown): Promise<Reply> {
    const { ledger } = this.context;
    const { amount = ledger.refundable(charge), receipt: reference } = read(refundRequest, body);
    if (charge.status !== 'succeeded') throw badRequest('Only a captured payment can be refunded');
    read(money, { amount, currency: charge.currency });
    return this.context.movingMoney(charge.cardToken, () => {
      if (amount < 1 || amount > ledger.refundable(charge))
        throw badRequest('The amount is more than can be refunded');
      return ok(
        this.views.refund(ledger.refund(charge, { ref: newId('rfnd'), amount, reference, deferred: true })),
      );
    });
  }

  pageFor(order: Order): string {
    return this.context.openPage({
      kind: 'method',
      subject: order.id,
      summary: describeMoney(order),
      description: order.description,
    });
  }

  addLink(order: Order, prefix: 'inv' | 'plink', callbackUrl?: string): Reply {
    this.records.change(order, { link: { id: newId(prefix), url: this.pageFor(order), callbackUrl } });
    return ok(this.views.link(order));
  }

  /** False unless the order has a link that is still open. */
  closeLink(order: Order, closed: 'cancelled' | 'expired'): boolean {
    if (!order.link || order.link.closed || this.records.isPaid(order)) return false;
    this.records.change(order, { link: { ...order.link, closed } });
    return true;
  }

  enterCard(orderId: string, card: Card): Destination | undefined {
    const order = this.records.orders.get(orderId);
    if (!order || order.link?.closed || this.records.isPaid(order)) return undefined;
    if (order.customerId && order.maxAmount)
      this.records.addToken(order.customerId, card, { maxAmount: order.maxAmount, account: order.account });
    const charge = this.present(order, card, 'cit');
    if (charge.status !== 'requires_action') return this.wayOn(charge);
    return {
      url: this.context.openPage({ kind: 'challenge', subject: charge.id, summary: describeMoney(order) }),
    };
  }

  /** After a failure the customer may try again. Only a payment link leads back to the merchant. */
  wayOn({ ref, status }: Charge): Destination | undefined {
    const link = this.records.orders.get(ref)?.link;
    const url = status === 'failed' ? link?.url : link?.callbackUrl;
    return url ? { url } : undefined;
  }

  private present(
    { id, account, amount, currency, capture, debitsOnly, notes, description, customerId }: Order,
    card: Card,
    mode: Charge['mode'],
  ) {
    return this.context.ledger.attempt(card, {
      provider: 'razorpay',
      account,
      ref: id,
      reference: notes?.reference,
      amount,
      currency,
      mode,
      capture: capture || (mode === 'cit' && debitsOnly === true),
      customer: customerId,
      description,
      metadata: notes,
      deferred: mode === 'mit',
    });
  }
}
