import express, { Router } from 'express';
import type { KeyRules } from '../../idempotency';
import type { Dispute, Refund } from '../../ledger';
import { Refusal, type Handler } from '../../replies';
import { customerRoutes } from './customers';
import { ok, type Payments } from './payments';
import type { Records } from './records';
import * as wire from './requests';
import type { Request, Route } from './requests';
import { collection, type Views } from './views';

const { badRequest, errorReply, existing, read } = wire;

const REFUND_KEY_RULES: KeyRules = {
  keeps: ({ status }) => status === 200,
  inFlight: errorReply(409, 'A refund with this key is still running'),
  mismatch: errorReply(409, 'This key was used for another refund'),
};

/** One page of `rows`, which come oldest first and go out newest first. */
function pageOf<Row>({ query }: Request, rows: Row[], show: (row: Row) => { created_at: number }) {
  const { skip, count, from } = read(wire.pageRequest, query);
  const page = [...rows]
    .reverse()
    .slice(skip, skip + count)
    .map(show);
  return ok(collection(page.filter(({ created_at }) => created_at >= from)));
}

function loginOf(request: Request): string[] {
  const encoded = request.get('authorization')?.replace(/^Basic /, '') ?? '';
  return Buffer.from(encoded, 'base64').toString().split(':');
}

export function routes(records: Records, views: Views, payments: Payments): Router {
  const { context } = records;
  const { ledger } = context;
  const router = Router().use(express.json());

  function accountOf(request: Request): string {
    const [key = '', secret] = loginOf(request);
    const expected = context.account(key)?.credentials.key_secret ?? secret;
    const revoked = context.account(key)?.refuses === 'credentials';
    if (key.startsWith('rzp_test_') && secret && secret === expected && !revoked) return key;
    throw new Refusal(errorReply(401, 'Authentication failed'));
  }

  const route: Route = (method, path, answer) => {
    router[method](
      `/v1${path}`,
      context.serve((request) => answer(request, accountOf(request))),
    );
  };

  const own = <Row extends { account: string }>(request: Request, find: (id: string) => Row | undefined) => {
    const row = find(request.params.id ?? '');
    return existing(row?.account === accountOf(request) ? row : undefined);
  };
  const orderOf = (request: Request) => own(request, (id) => records.orders.get(id));
  const linkedOrderOf = (request: Request) => own(request, (id) => records.ordersWithLink(id)[0]);
  const chargeOf = (request: Request) => own(request, (id) => records.chargesWithPaymentId(id)[0]);

  customerRoutes(route, records, views);

  route('post', '/orders', ({ body }, account) => {
    const {
      payment_capture,
      payment,
      customer_id: customerId,
      method,
      token,
      ...order
    } = read(wire.orderRequest, body);
    if (token) existing(records.customers.get(customerId ?? ''));
    const capture = !payment && payment_capture;
    const terms = { capture, debitsOnly: !payment && !token, customerId, maxAmount: token?.max_amount };
    return ok(views.order(records.addOrder({ ...order, account, ...terms })));
  });
  route('get', '/orders', (request, account) => {
    const { receipt: part = '' } = read(wire.pageRequest, request.query);
    const orders = records.ordersOfAccount(account).filter(({ receipt = '' }) => receipt.includes(part));
    return pageOf(request, orders, (order) => views.order(order));
  });
  route('get', '/orders/:id', (request) => ok(views.order(orderOf(request))));
  route('get', '/orders/:id/payments', (request) =>
    ok(
      collection(
        ledger
          .attemptsOf(orderOf(request).id)
          .map((charge) => views.payment(charge))
          .reverse(),
      ),
    ),
  );

  route('post', '/payment_links', ({ body }, account) => {
    const { amount, currency, notes, description, callback_url } = read(wire.paymentLinkRequest, body);
    return payments.addLink(
      records.addOrder({ account, amount, currency, notes, description, capture: true }),
      'plink',
      callback_url,
    );
  });
  route('post', '/subscription_registration/auth_links', ({ body }, account) => {
    const {
      amount,
      currency,
      notes,
      description,
      customer,
      subscription_registration: terms,
    } = read(wire.registrationRequest, body);
    const payer = records.twinOf({ ...customer, account }) ?? records.addCustomer({ ...customer, account });
    const mandate = { customerId: payer.id, maxAmount: terms.max_amount };
    return payments.addLink(
      records.addOrder({ account, amount, currency, notes, description, capture: true, ...mandate }),
      'inv',
    );
  });
  for (const links of ['/payment_links', '/invoices']) {
    route('get', `${links}/:id`, (request) => ok(views.link(linkedOrderOf(request))));
    route('post', `${links}/:id/cancel`, (request) => {
      const order = linkedOrderOf(request);
      if (!payments.closeLink(order, 'cancelled')) throw badRequest('The link is no longer open');
      return ok(views.link(order));
    });
  }

  route('post', '/payments/create/recurring', ({ body }, account) => payments.debit(account, body));
  route('post', '/payments/:id/capture', (request) => payments.capture(chargeOf(request), request.body));
  route('post', '/payments/:id/refund', (request, account) => {
    const keyed = {
      account,
      key: request.get('x-refund-idempotency'),
      content: [request.path, request.body],
    };
    return context.once(keyed, REFUND_KEY_RULES, () => payments.refund(chargeOf(request), request.body));
  });
  route('get', '/payments/:id', (request) => ok(views.payment(chargeOf(request))));
  route('get', '/payments/:id/refunds', (request) =>
    pageOf(request, ledger.refundsOf(chargeOf(request).id), (refund) => views.refund(refund)),
  );
  route('get', '/disputes/:id', ({ params }) =>
    ok(views.dispute(existing(ledger.disputes.get(params.id ?? '')))),
  );

  const chargesOf = (account: string) =>
    ledger.charges.all().filter((charge) => charge.provider === 'razorpay' && charge.account === account);
  const partsOf = <Part extends Refund | Dispute>(parts: Part[], account: string) =>
    parts.filter((part) => ledger.chargeOf(part).account === account);
  route('get', '/payments', (request, account) =>
    pageOf(request, chargesOf(account), (charge) => views.payment(charge)),
  );
  route('get', '/refunds', (request, account) =>
    pageOf(request, partsOf(ledger.refunds.all(), account), (refund) => views.refund(refund)),
  );
  route('get', '/disputes', (request, account) =>
    pageOf(request, partsOf(ledger.disputes.all(), account), (dispute) => views.dispute(dispute)),
  );

  const methods: Handler = (request) => {
    const off = context.account(loginOf(request)[0] ?? '')?.refuses === 'configuration';
    const recurring = { card: { credit: ['MasterCard', 'Visa', 'RuPay'] } };
    return ok({ entity: 'methods', card: true, ...(!off && { recurring }) });
  };
  router.get('/v1/methods', context.serve(methods));

  // Stands in for the window that Razorpay Checkout opens for an order.
  const openCheckout: Handler = ({ params }) => ({
    status: 303,
    headers: { location: payments.pageFor(existing(records.orders.get(params.id ?? ''))) },
  });
  return router.get('/checkout/:id', context.serve(openCheckout));
}
