import express, { Router } from 'express';
import type { KeyRules } from '../../idempotency';
import { Refusal, type Handler, type Reply } from '../../replies';
import type { Payments } from './payments';
import type { Payment, Records } from './records';
import { customerRequest, errorReply, existing, hal, read } from './requests';
import type { Views } from './views';

type Request = Parameters<Handler>[0];

const KEY_RULES: KeyRules = {
  keeps: ({ status }) => status < 300,
  inFlight: errorReply(409, 'A request with this idempotency key is still running'),
  mismatch: errorReply(400, 'This idempotency key was used for another request'),
  replay: (first) => ({ ...first, headers: { ...first.headers, 'idempotent-replayed': 'true' } }),
};

function accountOf(request: Request): string {
  const [, key] = /^Bearer (test_\w+)$/.exec(request.get('authorization') ?? '') ?? [];
  if (!key) throw new Refusal(errorReply(401, 'The API key is missing or not valid'));
  return key;
}

export function routes(records: Records, views: Views, payments: Payments): Router {
  const { context } = records;
  const router = Router().use(express.json());

  function route(method: 'get' | 'post' | 'delete', path: string, answer: Handler) {
    const handler: Handler = (request) => {
      const key = method === 'post' ? request.get('idempotency-key') : undefined;
      const keyed = { account: accountOf(request), key, content: [request.path, request.body] };
      return context.once(keyed, KEY_RULES, () => answer(request));
    };
    router[method](`/v2${path}`, context.serve(handler));
  }

  function paymentOf(request: Request): Payment {
    const payment = records.payments.get(request.params.id ?? '');
    return existing(payment?.account === accountOf(request) ? payment : undefined, 'payment');
  }

  function mandateOf({ params }: Request) {
    const mandate = records.mandates.get(params.id ?? '');
    return existing(mandate?.customerId === params.customer ? mandate : undefined, 'mandate');
  }

  function listPayments(request: Request, rows: Payment[]): Reply {
    const own = rows.filter(({ account }) => account === accountOf(request));
    return hal(
      200,
      views.page(
        request.path.slice(3),
        request.query,
        own,
        ({ id }) => id,
        (row) => views.payment(row),
      ),
    );
  }

  route('post', '/customers', ({ body }) =>
    hal(201, views.customer(records.addCustomer(read(customerRequest, body)))),
  );
  route('get', '/customers/:customer/payments', (request) =>
    listPayments(request, records.paymentsOfCustomer(request.params.customer ?? '')),
  );
  route('get', '/customers/:customer/mandates/:id', (request) => hal(200, views.mandate(mandateOf(request))));
  route('delete', '/customers/:customer/mandates/:id', (request) => {
    const mandate = mandateOf(request);
    records.mandates.put(mandate.id, { ...mandate, status: 'invalid' });
    return { status: 204 };
  });

  route('post', '/payments', (request) => payments.create(accountOf(request), request.body));
  route('get', '/payments', (request) =>
    listPayments(request, records.paymentsOfAccount(accountOf(request))),
  );
  route('get', '/payments/:id', (request) =>
    hal(200, views.payment(paymentOf(request), String(request.query.embed).split(','))),
  );
  route('delete', '/payments/:id', (request) => payments.refuseCancel(paymentOf(request)));
  route('post', '/payments/:id/release-authorization', (request) => payments.release(paymentOf(request)));
  route('post', '/payments/:id/captures', (request) => payments.capture(paymentOf(request), request.body));
  route('post', '/payments/:id/refunds', (request) => payments.refund(paymentOf(request), request.body));
  route('get', '/payments/:id/refunds', (request) => {
    const { ledger } = context;
    const refunds = ledger.attemptsOf(paymentOf(request).id).flatMap(({ id }) => ledger.refundsOf(id));
    const page = views.page(
      request.path.slice(3),
      request.query,
      refunds,
      ({ ref }) => ref,
      (refund) => views.refund(refund, ledger.chargeOf(refund)),
    );
    return hal(200, page);
  });
  return router;
}
