import express, { type Request, type Response } from 'express';
import { Webhook } from 'standardwebhooks';
import { randomUUID } from 'node:crypto';
import { api, ok, type Schemas } from './perennial';
import { skipToRenewal } from './rehearsal';
import { setUp } from './set-up';
import { accountPage, pricingPage } from './views';

const PORT = Number(process.env.SHOP_PORT ?? 4100);
const SHOP = `http://127.0.0.1:${PORT}`;

/** While a renewal is being retried, the customer keeps their access. */
const WITH_ACCESS = ['trialing', 'active', 'past_due'];

// These two stand in for your own database and sign-in.
const customerOfVisitor = new Map<string, string>();
const access = new Map<string, Schemas['Subscription']>();

const customerOf = (request: Request) =>
  customerOfVisitor.get(/\bvisitor=([\w-]+)/.exec(request.get('cookie') ?? '')?.[1] ?? '');

async function signUp(response: Response): Promise<string> {
  // The clock lets you skip ahead in this example. A live customer has none.
  const clock = await ok(api.POST('/v1/test_clocks', { body: { now: new Date().toISOString() } }));
  const customer = await ok(api.POST('/v1/customers', { body: { test_clock: clock.id } }));
  const visitor = randomUUID();
  customerOfVisitor.set(visitor, customer.id);
  response.cookie('visitor', visitor, { httpOnly: true, sameSite: 'lax' });
  return customer.id;
}

/** Events can repeat and come out of order, so each is only a cue to look at how things stand. */
async function updateAccess(customer: string): Promise<void> {
  const { data } = await ok(api.GET('/v1/subscriptions', { params: { query: { customer } } }));
  const paidFor = data.find(({ status }) => WITH_ACCESS.includes(status));
  if (paidFor) access.set(customer, paidFor);
  else access.delete(customer);
}

async function openShop() {
  const { prices, secret } = await setUp(`${SHOP}/webhooks`);
  const shop = express();

  shop.get('/', (request, response) => {
    const customer = customerOf(request);
    const subscription = access.get(customer ?? '');
    response.send(subscription ? accountPage(subscription) : pricingPage(prices, customer !== undefined));
  });

  shop.post('/buy/:price', async (request, response) => {
    const customer = customerOf(request) ?? (await signUp(response));
    const lines = [{ price: request.params.price }];
    const body = { customer, lines, success_url: `${SHOP}/welcome`, cancel_url: SHOP };
    response.redirect(303, (await ok(api.POST('/v1/checkouts', { body }))).url);
  });

  // The customer may be here before the webhook is.
  shop.get('/welcome', async (request, response) => {
    const customer = customerOf(request);
    if (customer) await updateAccess(customer);
    response.redirect('/');
  });

  shop.post('/billing', async (request, response) => {
    const customer = customerOf(request);
    const session =
      customer && (await ok(api.POST('/v1/portal_sessions', { body: { customer, return_url: SHOP } })));
    response.redirect(303, (session && session.url) || '/');
  });

  shop.post('/webhooks', express.raw({ type: '*/*' }), async (request, response) => {
    let event: Schemas['Event'];
    try {
      event = new Webhook(secret).verify(
        request.body,
        request.headers as Record<string, string>,
      ) as typeof event;
    } catch {
      return void response.sendStatus(400);
    }
    if (event.customer && event.type.startsWith('subscription.')) await updateAccess(event.customer);
    response.sendStatus(204);
  });

  shop.post('/skip/:card', async (request, response) => {
    const subscription = access.get(customerOf(request) ?? '');
    if (subscription) await skipToRenewal(subscription.id, request.params.card === 'declined');
    response.redirect(303, '/welcome');
  });

  shop.listen(PORT, '127.0.0.1', (error) => {
    if (error) throw error;
    console.log(`The example shop is open at ${SHOP}`);
  });
}

void openShop();
