import { ok } from './payments';
import type { Customer, Records } from './records';
import { badRequest, customerRequest, existing, read, type Request, type Route } from './requests';
import { collection, type Views } from './views';

const show = ({ id, name, email, contact }: Customer) =>
  ok({ id, entity: 'customer', name, email: email ?? null, contact: contact ?? null });

export function customerRoutes(route: Route, records: Records, views: Views): void {
  function customerOf({ params }: Request, account: string) {
    const customer = records.customers.get(params.customer ?? '');
    return existing((customer?.account ?? account) === account ? customer : undefined);
  }
  const tokensOf = (request: Request, account: string) =>
    records.tokensOfCustomer(customerOf(request, account).id).filter(({ status }) => status !== 'deleted');
  function tokenOf(request: Request, account: string) {
    const token = existing(tokensOf(request, account).find(({ id }) => id === request.params.id));
    return token.account === account ? token : records.tokens.put(token.id, { ...token, account });
  }

  route('post', '/customers', ({ body }, account) => {
    const { fail_existing, ...fields } = read(customerRequest, body);
    const twin = records.twinOf({ ...fields, account });
    if (twin && fail_existing !== '0') throw badRequest('Customer already exists for the merchant', 'NA');
    return show(twin ?? records.addCustomer({ ...fields, account }));
  });
  route('get', '/customers/:customer', (request, account) => show(customerOf(request, account)));
  route('get', '/customers/:customer/tokens', (request, account) =>
    ok(collection(tokensOf(request, account).map((token) => views.token(token)))),
  );
  route('get', '/customers/:customer/tokens/:id', (request, account) =>
    ok(views.token(tokenOf(request, account))),
  );
  route('put', '/customers/:customer/tokens/:id/cancel', (request, account) => {
    const token = tokenOf(request, account);
    records.tokens.put(token.id, { ...token, status: 'cancelled' });
    return ok({ status: 'cancellation_initiated' });
  });
  route('delete', '/customers/:customer/tokens/:id', (request, account) => {
    const token = tokenOf(request, account);
    records.tokens.put(token.id, { ...token, status: 'deleted' });
    records.context.cards.add({ ...records.standingOf(token).card, gone: 'detached' });
    return ok({ deleted: true });
  });
}
