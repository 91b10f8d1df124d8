import express, { Router } from 'express';
import type { KeyRules } from '../../idempotency';
import { Refusal, type Handler } from '../../replies';
import { ok, type Payments } from './payments';
import type { Records } from './records';
import * as wire from './requests';
import { collection, type Views } from './views';

type Request = Parameters<Handler>[0];

const { badRequest, errorReply, existing, read } = wire;

const REFUND_KEY_RULES: KeyRules = {
  keeps: ({ status }) => status === 200,
  inFlight: errorReply(409, 'A refund with this key is still running'),
  mismatch: errorReply(409, 'This key was used for another refund'),
};

/** One page of `rows`, which come oldest first and go out newest first. */
function pageOf<Row>({ query }: Request, rows: Row[], show: (row: Row) => object) {
  const { skip, count } = read(wire.pageRequest, query);
  return ok(
    collection(
      [...rows]
        .reverse()
        .slice(skip, skip + count)
        .map(show),
    ),
  );
}

export function routes(records: Records, views: Views, payments: Payments): Router {
  const { context } = records;
  const { ledger } = context;
  const router = Router().use(express.json());

  function accountOf(request: Request): string {
    const encoded = request.get('authorization')?.replace(/^Basic /, '') ?? '';
    const [key = '', secret] = Buffer.from(encoded, 'base64').toString().split(':');
    const expected = context.account(key)?.credentials.key_secret ?? secret;
    if (key.startsWith('rzp_test_') && secret && secret === expected) return key;
    throw new Refusal(errorReply(401, 'Authentication failed'));
  }

  function route(
    method: 'get' | 'post' | 'put',
    path: string,
    answer: (request: Request, account: string) => ReturnType<Handler>,
  ) {
    router[method](
      `/v1${path}`,
      context.serve((request) => answer(request, accountOf(request))),
    );
  }

  const own = <Row extends { account: string }>(request: Request, find: (id: string) => Row | undefined) => {
    const row = find(request.params.id ?? '');
    return existing(row?.account === accountOf(request) ? row : undefined);
  };
  const orderOf = (request: Request) => own(request, (id) => records.orders.get(id));
  const linkedOrderOf = (request: Request) => own(request, (id) => records.ordersWithLink(id)[0]);
  const chargeOf = (request: Request) => own(request, (id) => records.chargesWithPaymentId(id)[0]);
  const tokenOf = ({ params }: Request) => {
    const token = records.tokens.get(params.id ?? '');
    return existing(token?.customerId === params.customer ? token : undefined);
  };

  route('post', '/customers', ({ body }) => {
    const { fail_existing, ...customer } = read(wire.customerRequest, body);
    return ok({ entity: 'customer', ...records.addCustomer(customer) });
  });
  route('get', '/customers/:id', ({ params }) =>
    ok({ entity: 'customer', ...existing(records.customers.get(params.id ?? '')) }),
  );
  route('get', '/customers/:customer/tokens/:id', (request) => ok(views.token(tokenOf(request))));
  route('put', '/customers/:customer/tokens/:id/cancel', (request) => {
    const token = tokenOf(request);
    return ok(views.token(records.tokens.put(token.id, { ...token, status: 'cancelled' })));
  });

  route('post', '/orders', ({ body }, account) => {
    const {
      payment_capture: capture,
      customer_id: customerId,
      method,
      token,
      ...order
    } = read(wire.orderRequest, body);
    if (token) existing(records.customers.get(customerId ?? ''));
    return ok(
      views.order(records.addOrder({ ...order, account, capture, customerId, maxAmount: token?.max_amount })),
    );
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
    const { amount, currency, notes, callback_url } = read(wire.paymentLinkRequest, body);
    return payments.addLink(
      records.addOrder({ account, amount, currency, notes, capture: true }),
      'plink',
      callback_url,
    );
  });
  route('post', '/subscription_registration/auth_links', ({ body }, account) => {
    const {
      amount,
      currency,
      notes,
      customer,
      subscription_registration: terms,
    } = read(wire.registrationRequest, body);
    const mandate = { customerId: records.addCustomer(customer).id, maxAmount: terms.max_amount };
    return payments.addLink(
      records.addOrder({ account, amount, currency, notes, capture: true, ...mandate }),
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
  route('get', '/payments/:id/refunds', (request) =>
    pageOf(request, ledger.refundsOf(chargeOf(request).id), (refund) => views.refund(refund)),
  );
  route('get', '/disputes/:id', ({ params }) =>
    ok(views.dispute(existing(ledger.disputes.get(params.id ?? '')))),
  );

  // Stands in for the window that Razorpay Checkout opens for an order.
  const openCheckout: Handler = ({ params }) => ({
    status: 303,
    headers: { location: payments.pageFor(existing(records.orders.get(params.id ?? ''))) },
  });
  return router.get('/checkout/:id', context.serve(openCheckout));
}
