import { Webhook } from 'standardwebhooks';
import { SLOTS_PER_DESTINATION } from '../../../../src/app/deliveries/lanes';
import { createEndpoint } from '../../../../src/app/deliveries/endpoints';
import { sendWebhook } from '../../../../src/app/deliveries/send-webhook';
import { labelsOf } from '../../../support/histories';
import { startReceiver } from '../../../support/receiver';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();
let shop;
const receivers = [];
beforeEach(async () => (shop = await stack.merchant()));
afterAll(() => receivers.forEach((receiver) => receiver.close()));

async function listen(answer, events = ['customer.created']) {
  const receiver = await startReceiver(answer);
  receivers.push(receiver);
  const endpoint = await shop.post('/webhook_endpoints', { url: receiver.url, events });
  const deliveries = () => shop.list(`/deliveries?webhook_endpoint=${endpoint.id}`);
  const delivery = (expected, index = 0) =>
    eventually(async () => {
      const found = (await deliveries())[index];
      expect(found).toMatchObject(expected);
      return found;
    });
  return Object.assign(receiver, {
    endpoint,
    path: `/webhook_endpoints/${endpoint.id}`,
    deliveries,
    delivery,
  });
}

const newCustomer = () => shop.post('/customers', { email: 'private@example.com' });
const verify = (secret, { body, headers }) => new Webhook(secret).verify(body, headers);
const ageThreeDays = ({ id }) =>
  stack.sql(`update deliveries set queued_at = queued_at - interval '3 days' where id = $1`, [id]);

describe('sending', () => {
  test('an event arrives signed and as the API shows it, at the endpoints that want it', async () => {
    await newCustomer();
    const [all, some] = [await listen(200, null), await listen(204, ['customer.updated'])];
    const customer = await newCustomer();
    await shop.patch(`/customers/${customer.id}`, { name: 'Zoë' });

    const request = await some.request(1);
    const event = await shop.get(`/events/${request.headers['webhook-id']}`);
    expect(verify(some.endpoint.secret, request)).toEqual(event);
    expect(event).toMatchObject({ type: 'customer.updated', data: { object: { name: 'Zoë' } } });
    expect(() => verify(all.endpoint.secret, request)).toThrow();

    await some.delivery({ status: 'delivered', attempts: 1, event: event.id, next_attempt_at: null });
    expect(await some.deliveries()).toHaveLength(1);
    expect((await all.deliveries()).map(({ type, subject }) => [type, subject])).toEqual([
      ['customer.created', customer.id],
      ['customer.updated', customer.id],
    ]);
  });

  test('a redirect is a failure, retried under the same id, and the history holds nothing private', async () => {
    const hook = await listen((response) => response.writeHead(307, { location: '/elsewhere' }).end());
    await newCustomer();
    const { id } = await hook.delivery({ status: 'pending', last_error: 'The endpoint answered 307' });
    const run = stack.temporal.workflow.getHandle(id);
    // A workflow that starts late has no wait before the second attempt.
    await eventually(async () =>
      expect(labelsOf(await run.fetchHistory(), 'timerStarted')).toContainEqual(
        expect.stringMatching(/^wait for attempt \d$/),
      ),
    );
    hook.answer = 200;
    const { event } = await hook.delivery({ status: 'delivered', last_error: null });

    expect(hook.requests.length).toBeGreaterThan(1);
    expect(hook.requests.map(({ path, headers }) => [path, headers['webhook-id']])).toEqual(
      hook.requests.map(() => ['/hook', event]),
    );
    expect(await run.result()).toBe('delivered');
    const { events } = await run.fetchHistory();
    const history = Buffer.concat(events.map((one) => one.constructor.encode(one).finish())).toString();
    expect(history).toContain('wait for attempt');
    expect(history + stack.logs()).not.toMatch(/private@example|whsec_|\/hook/);
  });

  test('an endless reply is not read', async () => {
    const hook = await listen((response) => response.writeHead(200).write('more to come'));
    await newCustomer();
    await hook.delivery({ status: 'delivered', attempts: 1 });
  });

  test('a hanging endpoint holds only its share of the slots, and neither billing nor other endpoints wait', async () => {
    const held = [];
    const [hanging, healthy] = [await listen((response) => held.push(response)), await listen(200)];
    const events = SLOTS_PER_DESTINATION + 2;
    await Promise.all(Array.from({ length: events - 1 }, newCustomer));
    const sub = await shop.subscriber({ now: '2025-01-01T00:00Z' });
    await sub.advance('2025-02-01T00:00Z');
    await Promise.all([healthy.request(events), hanging.request(SLOTS_PER_DESTINATION)]);

    expect(await sub.card.taken()).toEqual([1000, 1000]);
    expect(held.filter((response) => !response.destroyed).length).toBeLessThanOrEqual(SLOTS_PER_DESTINATION);
    hanging.answer = 200;
    for (const response of held) response.end();
    await eventually(async () =>
      expect((await hanging.deliveries()).map(({ status }) => status)).toEqual(
        Array(events).fill('delivered'),
      ),
    );
  });
});

describe('giving up and resending', () => {
  test('after three days a delivery needs attention, which resends it; news of that breeds no more', async () => {
    const hook = await listen(500, ['customer.created', 'attention.opened']);
    await newCustomer();
    const first = await hook.delivery({ last_error: 'The endpoint answered 500' });
    await ageThreeDays(first);
    await hook.delivery({ status: 'dead', next_attempt_at: null });
    await ageThreeDays(await hook.delivery({ type: 'attention.opened' }, 1));
    await hook.delivery({ status: 'dead' }, 1);

    const items = await shop.list('/attention');
    expect(items).toMatchObject([{ type: 'dead_delivery', subject: first.id, status: 'open' }]);
    hook.answer = 200;
    const resolved = await shop.post(`/attention/${items[0].id}/resolve`, { resolution: 'resend' });
    expect(resolved).toMatchObject({ status: 'resolved', resolution: 'resend' });
    await hook.delivery({ status: 'delivered', attempts: 1 });
  });

  test('a delivered event can be resent, by its own tenant and while its endpoint lasts', async () => {
    const hook = await listen(200);
    await newCustomer();
    const resend = `/deliveries/${(await hook.delivery({ status: 'delivered' })).id}/resend`;
    expect((await (await stack.merchant()).call('POST', resend)).status).toBe(404);
    await shop.post(resend);
    expect((await hook.request(2)).body).toBe(hook.requests[0].body);

    await shop.delete(hook.path);
    expect((await shop.call('GET', hook.path)).status).toBe(404);
    expect((await shop.call('POST', resend)).body.code).toBe('endpoint_unavailable');
  });

  test('retries stop when the endpoint is disabled, or an operator cancels the run', async () => {
    const [disabled, canceled] = [await listen(503), await listen(503)];
    await newCustomer();
    await disabled.request(1);
    await shop.patch(disabled.path, { enabled: false });
    const { id } = await canceled.delivery({ last_error: 'The endpoint answered 503' });
    // Its workflow starts after the first failure is recorded.
    await eventually(() => stack.temporal.workflow.getHandle(id).cancel());

    await disabled.delivery({ status: 'canceled', last_error: 'The endpoint is disabled or deleted' });
    await canceled.delivery({ status: 'canceled' });
    expect(await shop.list(`/audit_entries?subject=${id}`)).toMatchObject([
      { type: 'delivery.canceled', actor: 'operator:temporal' },
    ]);
  });
});

describe('endpoints', () => {
  test('a secret is shown once, stored sealed, and signs beside its successor during the overlap', async () => {
    const hook = await listen(200);
    const first = hook.endpoint.secret;
    const { secret: second } = await shop.post(`${hook.path}/rotate_secret`);
    await newCustomer();
    const during = await hook.request(1);
    expect(verify(first, during)).toEqual(verify(second, during));

    const { secret: third } = await shop.post(`${hook.path}/rotate_secret`, { overlap_hours: 0 });
    await newCustomer();
    const later = await hook.request(2);
    expect(verify(third, later).type).toBe('customer.created');
    expect(() => verify(second, later)).toThrow();

    const kept = [
      await shop.get(hook.path),
      await shop.list('/audit_entries'),
      await stack.sql('select * from webhook_endpoints'),
    ];
    expect(JSON.stringify(kept)).not.toContain('whsec_');
  });

  test.each([
    [{ url: 'ftp://127.0.0.1/hook' }, 'invalid_field', 'url'],
    [{ url: 'http://user:password@127.0.0.1/hook' }, 'url_has_credentials', 'url'],
    [{ url: 'http://127.0.0.1/hook', events: ['payment.done'] }, 'invalid_field', 'events.0'],
  ])('%j is refused', async (body, code, param) => {
    expect((await shop.call('POST', '/webhook_endpoints', body)).body).toMatchObject({ code, param });
  });

  describe('where the operator has not allowed private addresses', () => {
    const guarded = (tenant) => ({
      ...stack.ctx,
      config: { ...stack.ctx.config, PERENNIAL_ALLOW_PRIVATE_WEBHOOKS: false },
      tenant: { id: shop.id, ...tenant },
    });

    test.each(['127.0.0.1', 'localhost'])('%s is refused on creation and on connecting', async (host) => {
      const hook = await listen(200);
      const url = hook.url.replace('127.0.0.1', host);
      await expect(createEndpoint(guarded(), { url })).rejects.toMatchObject({ code: 'private_destination' });

      await shop.patch(hook.path, { url });
      const event = { id: 'evt_1', createdAt: new Date() };
      const send = (ctx) => sendWebhook(ctx, { endpointId: hook.endpoint.id }, event);
      expect(await send(guarded())).toEqual({ kind: 'failed', reason: expect.stringContaining('private') });
      expect(hook.requests).toEqual([]);
      expect(await send(stack.ctx)).toEqual({ kind: 'delivered' });
    });

    test('a live tenant must use https', async () => {
      const { url } = await listen(200);
      await expect(createEndpoint(guarded({ live: true }), { url })).rejects.toMatchObject({
        code: 'https_required',
      });
    });
  });
});
