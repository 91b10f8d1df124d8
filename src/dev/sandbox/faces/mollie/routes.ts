import express, { Router } from 'express';
import type { KeyRules } from '../../idempotency';
import { Refusal, type Handler, type Reply } from '../../replies';
import { suitableMethods } from './methods';
import type { Payments } from './payments';
import type { Payment, Records } from './records';
import { customerRequest, errorReply, existing, gone, hal, methodsRequest, read } from './requests';
import type { Views } from './views';

type Request = Parameters<Handler>[0];

const KEY_RULES: KeyRules = {
  keeps: ({ status }) => status < 300,
  inFlight: errorReply(409, 'A request with this idempotency key is still running'),
  mismatch: errorReply(400, 'This idempotency key was used for another request'),
  replay: (first) => ({ ...first, headers: { ...first.headers, 'idempotent-replayed': 'true' } }),
};

const UNAUTHORIZED = new Refusal(errorReply(401, 'The API key is missing or not valid'));

function accountOf(request: Request): string {
  const [, key] = /^Bearer (test_\w+)$/.exec(request.get('authorization') ?? '') ?? [];
  if (!key) throw UNAUTHORIZED;
  return key;
}

export function routes(records: Records, views: Views, payments: Payments): Router {
  const { context } = records;
  const { ledger, cards } = context;
  const router = Router().use(express.json());

  function route(method: 'get' | 'post' | 'delete', path: string, answer: Handler) {
    const handler: Handler = (request) => {
      const key = method === 'post' ? request.get('idempotency-key') : undefined;
      const keyed = { account: accountOf(request), key, content: [request.path, request.body] };
      if (context.account(keyed.account)?.refuses === 'credentials') throw UNAUTHORIZED;
      return context.once(keyed, KEY_RULES, () => answer(request));
    };
    router[method](`/v2${path}`, context.serve(handler));
  }

  function paymentOf(request: Request): Payment {
    const payment = records.payments.get(request.params.id ?? '');
    return existing(payment?.account === accountOf(request) ? payment : undefined, 'payment');
  }

  function customerOf({ params }: Request) {
    const customer = existing(records.customers.get(params.customer ?? ''), 'customer');
    if (customer.deleted) throw gone('customer');
    return customer;
  }

  function mandateOf(request: Request) {
    const found = records.mandates.get(request.params.id ?? '');
    const mandate = existing(found?.customerId === customerOf(request).id ? found : undefined, 'mandate');
    if (records.statusOf(mandate) === 'gone') throw gone('mandate');
    return mandate;
  }

  function list<Row extends { id: string } | { ref: string }>(
    request: Request,
    rows: Row[],
    show: (row: Row) => object,
  ) {
    const idOf = (row: Row) => ('id' in row ? row.id : row.ref);
    return hal(200, views.page(request.path.slice(3), request.query, rows, idOf, show));
  }

  function listPayments(request: Request, rows: Payment[]): Reply {
    const own = rows.filter(({ account }) => account === accountOf(request));
    return list(request, own, (row) => views.payment(row));
  }

  /** The refunds or chargebacks of these payments, oldest first. */
  function partsOf<Part extends { receivedAt: number }>(rows: Payment[], ofCharge: (id: string) => Part[]) {
    const parts = rows.flatMap(({ id }) => ledger.attemptsOf(id)).flatMap(({ id }) => ofCharge(id));
    return parts.sort((a, b) => a.receivedAt - b.receivedAt);
  }

  const listRefunds = (request: Request, rows: Payment[]) =>
    list(request, partsOf(rows, ledger.refundsOf), (refund) => views.refund(refund, ledger.chargeOf(refund)));
  const allPayments = (request: Request) => records.paymentsOfAccount(accountOf(request));

  route('get', '/methods', (request) => {
    const disabled = context.account(accountOf(request))?.refuses === 'configuration';
    return hal(200, views.methods(disabled ? [] : suitableMethods(read(methodsRequest, request.query))));
  });

  route('get', '/customers/:customer', (request) => hal(200, views.customer(customerOf(request))));
  route('delete', '/customers/:customer', (request) => {
    const customer = customerOf(request);
    records.customers.put(customer.id, { ...customer, deleted: true });
    return { status: 204 };
  });
  route('get', '/customers/:customer/mandates', (request) => {
    const mandates = records.mandatesOfCustomer(customerOf(request).id);
    const shown = mandates.filter((mandate) => records.statusOf(mandate) !== 'gone');
    return list(request, shown, (mandate) => views.mandate(mandate));
  });
  route('post', '/customers', ({ body }) =>
    hal(201, views.customer(records.addCustomer(read(customerRequest, body)))),
  );
  route('get', '/customers/:customer/payments', (request) =>
    listPayments(request, records.paymentsOfCustomer(request.params.customer ?? '')),
  );
  route('get', '/customers/:customer/mandates/:id', (request) => hal(200, views.mandate(mandateOf(request))));
  route('delete', '/customers/:customer/mandates/:id', (request) => {
    cards.add({ ...existing(cards.find(mandateOf(request).cardToken), 'mandate'), gone: 'detached' });
    return { status: 204 };
  });

  route('post', '/payments', (request) => payments.create(accountOf(request), request.body));
  route('get', '/payments', (request) => listPayments(request, allPayments(request)));
  route('get', '/payments/:id', (request) =>
    hal(200, views.payment(paymentOf(request), String(request.query.embed).split(','))),
  );
  route('delete', '/payments/:id', (request) => payments.refuseCancel(paymentOf(request)));
  route('post', '/payments/:id/release-authorization', (request) => payments.release(paymentOf(request)));
  route('post', '/payments/:id/captures', (request) => payments.capture(paymentOf(request), request.body));
  route('post', '/payments/:id/refunds', (request) => payments.refund(paymentOf(request), request.body));
  route('get', '/payments/:id/refunds', (request) => listRefunds(request, [paymentOf(request)]));
  route('get', '/refunds', (request) => listRefunds(request, allPayments(request)));
  route('get', '/chargebacks', (request) =>
    list(request, partsOf(allPayments(request), ledger.disputesOf), (one) =>
      views.chargeback(one, ledger.chargeOf(one)),
    ),
  );
  return router;
}
