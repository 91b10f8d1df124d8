import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { ringSoonestFirst } from '../../../../src/app/imports/insert';
import { PERENNIAL, useStack } from '../../../support/stack';

const stack = useStack();

const HEADER = 'email,psp_token,amount,currency,frequency,paid_through';
const file = (...rows) => [HEADER, ...rows].join('\n');
const row = (n, date = '2099-03-15') => `u${n}@example.com,pm_${n},9.99,EUR,month,${date}`;
const upload = (shop, content, query = '', headers = {}) =>
  shop.call('POST', `/imports?${query}`, content, { 'content-type': 'text/csv', ...headers });
const imported = async (...request) => (await upload(...request)).body;

async function onClock(now) {
  const shop = await stack.merchant();
  const clock = await shop.post('/test_clocks', { now });
  const { psp_token } = await stack.control.post('/cards', { behavior: 'succeed' });
  return { shop, clock, card: shop.sandboxCard(psp_token), query: `test_clock=${clock.id}` };
}

function perennialImport(content, ...flags) {
  const name = path.join(stack.dir, 'subscribers.csv');
  writeFileSync(name, content);
  writeFileSync(path.join(stack.dir, 'dev.json'), JSON.stringify({ env: stack.env }));
  const args = [PERENNIAL, 'import', name, '--dir', stack.dir, ...flags];
  return new Promise((resolve) => {
    execFile(process.execPath, args, { env: {} }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

test('the command takes the only tenant, and reports by row and column', async () => {
  await stack.merchant();
  const { code, stdout } = await perennialImport(file(row(1), row(2, 'soon')));
  expect(stdout).toMatch(/Row 3, paid_through: is not a date.*\nImported 1 of 2 rows/);
  expect(code).toBe(1);
});

test('with several tenants the command asks which, and then imports there', async () => {
  const [shop] = await Promise.all([stack.merchant(), stack.merchant()]);
  expect(await perennialImport(file(row(1)))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`--tenant ${shop.id}`),
  });
  const chosen = await perennialImport(file(row(1), row(2)), '--tenant', shop.id, '--json');
  expect([chosen.code, JSON.parse(chosen.stdout)]).toMatchObject([0, { created: 2, failed: 0 }]);
});

test('a subscriber is charged at the paid-through date and not before, then on the anchor', async () => {
  const { shop, clock, card, query } = await onClock('2030-02-10T00:00:00Z');
  const content = `${HEADER},time_zone,anchor\na@example.com,${card.token},9.99,EUR,month,2030-02-28,Europe/Paris,2030-01-31`;
  expect(await imported(shop, content, query)).toMatchObject({ status: 'completed', created: 1, errors: [] });
  const [created] = await shop.list('/subscriptions');
  expect(created).toMatchObject({ status: 'active', current_period_start: '2030-01-30T23:00:00.000Z' });

  await shop.advance(clock, '2030-02-27T22:59:59.999Z');
  expect(await card.charges()).toEqual([]);
  await shop.advance(clock, '2030-02-27T23:00:00Z');
  expect(await card.charges()).toMatchObject([{ status: 'succeeded', amount: 999, mode: 'mit' }]);
  expect(await shop.subscription(created.id).get()).toMatchObject({
    next_item_at: '2030-03-30T23:00:00.000Z',
  });
  expect((await shop.subscription(created.id).events())[0]).toBe('subscription.created');
});

test('a past date is reported and charged at once, but one a period back needs allow_overdue', async () => {
  const { shop, card, query } = await onClock('2030-03-20T00:00:00Z');
  const content = file(row(1, '2030-03-15'), row(2, '2030-02-20')).replace(/pm_\d/g, card.token);
  expect(await imported(shop, content, query)).toMatchObject({
    created: 1,
    overdue: 1,
    errors: [{ row: 3, column: 'paid_through', message: expect.stringContaining('allow_overdue=true') }],
    warnings: [expect.stringContaining('charged at once')],
  });
  const [{ id }] = await shop.list('/subscriptions');
  await shop.subscription(id).until({ latest_payment: { status: 'succeeded' } });
  expect(await card.taken()).toEqual([999]);
  expect(await imported(shop, content, `${query}&allow_overdue=true&dry_run=true`)).toMatchObject({
    created: 1,
    skipped: 1,
    failed: 0,
  });
});

test('a second run makes no duplicates, with new dates, new tokens or new id columns', async () => {
  const shop = await stack.merchant();
  const customer = await shop.post('/customers', { email: 'U1@example.com' });
  await upload(shop, file(row(1)));
  expect(await imported(shop, file(row(1, '2099-04-15').replace('pm_', 'pm_new')))).toMatchObject({
    skipped: 1,
  });
  expect(await imported(shop, `${HEADER},external_id,subscription_id\n${row(1)},7,s7`)).toMatchObject({
    skipped: 1,
  });
  expect(await shop.list('/subscriptions')).toMatchObject([{ customer: customer.id }]);
});

test('one plan twice for a customer needs subscription ids, and shares the method', async () => {
  const shop = await stack.merchant();
  expect(await imported(shop, file(row(1), row(1)), 'dry_run=true')).toMatchObject({ errors: [{ row: 3 }] });
  expect(await imported(shop, `${HEADER},subscription_id\n${row(1)},a\n${row(1)},b`)).toMatchObject({
    created: 2,
  });
  expect(await shop.list('/payment_methods')).toHaveLength(1);
});

test('among many customers with one address, a row finds its own by id and none without one', async () => {
  const shop = await stack.merchant();
  const rows = (...ids) => [`${HEADER},external_id`, ...ids.map((id) => `${row(1)},${id}`)].join('\n');
  expect(await imported(shop, rows('a', 'b', 'c', 'd'))).toMatchObject({ created: 4 });
  expect(await imported(shop, rows('d', 'c', 'b', 'a', 'e'))).toMatchObject({ skipped: 4, created: 1 });
  expect(await imported(shop, `${HEADER},plan_id\n${row(1)},other`)).toMatchObject({
    errors: [{ message: expect.stringContaining('several of your customers') }],
  });
  expect(await shop.list('/customers')).toHaveLength(5);
});

test('a dry run and an ambiguous file import nobody', async () => {
  const shop = await stack.merchant();
  const dry = await imported(shop, `${HEADER},Notes\n${row(1)},hello`, 'dry_run=true');
  expect(dry).toMatchObject({ dry_run: true, created: 1, warnings: [expect.stringContaining('Notes')] });
  expect(await upload(shop, file(row(1), row(2, '03/04/2099')))).toMatchObject({
    status: 422,
    body: { code: 'ambiguous_file', param: 'date_order', detail: expect.stringContaining('date_order=dmy') },
  });
  expect(await shop.list('/customers')).toEqual([]);
  expect(await shop.list('/imports')).toEqual([dry]);
});

test('a card number is refused, and is neither shown nor stored', async () => {
  const shop = await stack.merchant();
  const { id } = await imported(shop, file(row(1).replace('pm_1', '4242424242424242')));
  const report = await shop.get(`/imports/${id}`);
  expect(report).toMatchObject({ created: 0, errors: [{ row: 2, column: 'psp_token' }] });
  expect(JSON.stringify(report) + stack.logs()).not.toContain('42424242');
});

test('an upload needs a key, honours Idempotency-Key and has a size limit', async () => {
  const shop = await stack.merchant();
  const key = { 'idempotency-key': 'move-in' };
  expect((await upload(shop, file(row(1)), '', { authorization: '' })).status).toBe(401);
  const first = await imported(shop, file(row(1)), '', key);
  expect(await upload(shop, file(row(1)), '', key)).toMatchObject({ status: 201, body: first });
  expect(await imported(shop, file(row(2)), '', key)).toMatchObject({ code: 'idempotency_key_reused' });
  expect((await upload(shop, 'x'.repeat(33 * 1024 * 1024))).status).toBe(413);
});

test('two runs at once finish a half-done file, and leave their bells spread out, soonest due first', async () => {
  await stack.worker.kill();
  const shop = await stack.merchant();
  const rows = Array.from({ length: 900 }, (_, n) => row(n, `${2999 - n}-03-15`));
  await upload(shop, file(...rows.slice(0, 50)));
  const runs = await Promise.all([1, 2].map(() => imported(shop, file(...rows))));
  expect(runs[0].created + runs[1].created).toBe(850);

  const [bells] = await stack.sql(
    `select count(*)::int as rows, count(distinct customer_id)::int as customers,
       max(available_at) - min(available_at) > '5 seconds' as spread
     from outbox join subscriptions s on s.id = bell -> 'input' ->> 'id' where tenant_id = $1`,
    [shop.id],
  );
  expect(bells).toEqual({ rows: 900, customers: 900, spread: true });

  const { id } = runs.toSorted((a, b) => b.created - a.created)[0];
  await stack.sql(`update outbox set available_at = now() + '1 hour'`);
  await ringSoonestFirst(stack.ctx.db, id);
  const queue = await stack.sql(
    `select wake_at from outbox join subscriptions s on s.id = bell -> 'input' ->> 'id'
     join imported_subscriptions on subscription_id = s.id where import_id = $1 order by available_at`,
    [id],
  );
  const due = queue.map(({ wake_at }) => Number(wake_at));
  expect(due).toEqual(due.toSorted((a, b) => a - b));
});
