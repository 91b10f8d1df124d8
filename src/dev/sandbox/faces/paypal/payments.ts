import { z } from 'zod';
import type { Charge, Dispute, Refund } from '../../ledger';
import { keyed, type Endpoint, type Routes } from './access';
import type { Books, Order } from './books';
import * as present from './present';
import { searchReport } from './report';
import * as wire from './wire';
import { existing, refusal } from './wire';

const changeSchema = z.object({
  amount: wire.moneySchema.optional(),
  custom_id: z.string().max(127).optional(),
});

interface Paid {
  order: Order;
  charge: Charge;
}

function amountIn(body: unknown, { currency }: Order, mismatch: string): number | undefined {
  const { amount } = wire.valid(changeSchema, body);
  if (amount && amount.currency_code !== currency) throw refusal(422, mismatch);
  return amount && wire.amountOf(amount);
}

/** What follows a completed order: the Payments, Disputes and Transaction Search APIs. */
export class Payments {
  private readonly ledger;

  constructor(private readonly books: Books) {
    this.ledger = books.context.ledger;
  }

  routes(): Routes {
    const { books } = this;
    const show =
      (body: (id: string, account: string) => object): Endpoint =>
      ({ params }, account) => ({ status: 200, body: body(params.id ?? '', account) });
    return {
      'get /v2/payments/authorizations/:id': show(this.showHold),
      'get /v2/payments/captures/:id': show(this.showCapture),
      'get /v2/payments/refunds/:id': show(this.showRefund),
      'get /v1/customer/disputes/:id': show(this.showDispute),
      'get /v1/reporting/transactions': searchReport(books),
      'post /v2/payments/authorizations/:id/capture': keyed(books, this.showCapture, this.captureHold),
      'post /v2/payments/authorizations/:id/void': keyed(books, this.showHold, this.voidHold),
      'post /v2/payments/captures/:id/refund': keyed(books, this.showRefund, this.refund),
    };
  }

  /** Without an account, the caller has been checked already. */
  private paid(order: Order | undefined, account = order?.account): Paid {
    const charge = order && order.account === account && this.books.chargeOf(order);
    return { order: existing(order), charge: existing(charge) };
  }

  private hold(id = '', account?: string): Paid {
    const paid = this.paid(this.books.ordersByAuthorization(id)[0], account);
    return existing(!paid.order.capture && paid);
  }

  private captured(id = '', account?: string): Paid {
    const paid = this.paid(this.books.ordersByCapture(id)[0], account);
    return existing(present.hasCapture(paid.order, paid.charge) && paid);
  }

  private orderBehind(record: Refund | Dispute, account?: string): Order {
    return this.paid(this.books.orders.get(this.ledger.chargeOf(record).ref), account).order;
  }

  private readonly showHold = (id: string, account?: string) => {
    const { order, charge } = this.hold(id, account);
    return present.related(order, present.presentAuthorization(order, charge));
  };

  private readonly showCapture = (id: string, account?: string) => {
    const { order, charge } = this.captured(id, account);
    return present.related(order, present.presentCapture(order, charge));
  };

  private readonly showRefund = (id: string, account?: string) => {
    const refund = existing(this.ledger.refunds.get(id));
    return present.presentRefund(this.books, this.orderBehind(refund, account), refund);
  };

  private readonly showDispute = (id: string, account: string) => {
    const dispute = existing(this.ledger.disputes.get(id));
    return present.presentDispute(this.orderBehind(dispute, account), dispute);
  };

  private readonly captureHold: Endpoint = ({ params, body }, account) => {
    const { order, charge } = this.hold(params.id, account);
    const amount = amountIn(body, order, 'AUTH_CAPTURE_CURRENCY_MISMATCH') ?? charge.amount;
    if (amount > charge.amount) throw refusal(422, 'MAX_CAPTURE_AMOUNT_EXCEEDED');
    return this.books.context.movingMoney(charge.cardToken, () => {
      if (charge.status === 'succeeded') throw refusal(422, 'AUTHORIZATION_ALREADY_CAPTURED');
      if (charge.expired) throw refusal(422, 'AUTHORIZATION_EXPIRED');
      if (charge.status === 'canceled') throw refusal(422, 'AUTHORIZATION_VOIDED');
      if (charge.status !== 'authorized') throw refusal(422, 'AUTHORIZATION_DENIED');
      this.ledger.capture(charge, amount);
      return { status: 201, body: this.showCapture(order.captureId) };
    });
  };

  private readonly voidHold: Endpoint = ({ params }, account) => {
    const { order, charge } = this.hold(params.id, account);
    return this.books.context.movingMoney(charge.cardToken, () => {
      if (charge.status === 'succeeded') throw refusal(422, 'PREVIOUSLY_CAPTURED');
      if (charge.status === 'canceled') throw refusal(422, 'PREVIOUSLY_VOIDED');
      if (charge.status === 'failed') throw refusal(422, 'CANNOT_BE_VOIDED');
      this.ledger.cancel(charge);
      return { status: 200, body: this.showHold(order.authorizationId) };
    });
  };

  private readonly refund: Endpoint = ({ params, body }, account) => {
    const { order, charge } = this.captured(params.id, account);
    const asked = amountIn(body, order, 'REFUND_CAPTURE_CURRENCY_MISMATCH');
    return this.books.context.movingMoney(charge.cardToken, () => {
      const left = this.ledger.refundable(charge);
      const amount = asked ?? left;
      if (charge.status !== 'succeeded') throw refusal(422, 'REFUND_NOT_ALLOWED');
      if (left === 0) throw refusal(422, 'CAPTURE_FULLY_REFUNDED');
      if (amount > left) throw refusal(422, 'REFUND_AMOUNT_EXCEEDED');
      const reference = wire.valid(changeSchema, body).custom_id;
      const { ref } = this.ledger.refund(charge, { ref: wire.newId(), amount, reference });
      return { status: 201, body: this.showRefund(ref) };
    });
  };
}
