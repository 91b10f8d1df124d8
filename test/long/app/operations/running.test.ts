import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { freePort } from '../../../../src/dev/ports';
import { reseal } from '../../../../src/app/operations/key-rotation';
import { prune } from '../../../../src/app/operations/pruning';
import { nameOf, SEALED_COLUMNS } from '../../../../src/app/operations/sealed-columns';
import { KeyRing, newKeyEntry } from '../../../../src/platform/keys/key-ring';
import { perennial } from '../../../support/cli';
import { jsonClient } from '../../../support/http';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const [oldKey, newKey] = [newKeyEntry('old'), newKeyEntry('new')];
const stack = useStack({ PERENNIAL_ENCRYPTION_KEYS: `${oldKey},${newKey}` });
const read = (file) => readFileSync(path.join(__dirname, '../../../..', file), 'utf8');
const get = (port, route) => jsonClient(`http://127.0.0.1:${port}`).call('GET', route);
const as = (secret) => jsonClient(`${stack.url}/v1`, { authorization: `Bearer ${secret}` });
const works = async (secret) => (await as(secret).call('GET', '/settings')).status === 200;

let shop;
beforeAll(async () => (shop = await stack.merchant()));

describe('API keys', () => {
  test('an old key works beside the new one until its overlap ends, which is never put off', async () => {
    const tenant = await stack.merchant();
    const [first] = await tenant.list('/api_keys');
    const { secret, ...second } = await tenant.post('/api_keys');
    const expire = (body) => as(secret).post(`/api_keys/${first.id}/expire`, body);

    const { expires_at } = await expire({ in_seconds: 3600 });
    expect([await works(tenant.apiKey), await works(secret)]).toEqual([true, true]);
    expect(await expire({ in_seconds: 7200 })).toMatchObject({ expires_at });
    expect(await tenant.list('/api_keys')).toEqual([
      { ...first, expires_at, updated_at: expect.any(String) },
      second,
    ]);

    await expire({});
    expect([await works(tenant.apiKey), await works(secret)]).toEqual([false, true]);
  });

  test('the last lasting key cannot be expired, even by two requests at once', async () => {
    const tenant = await stack.merchant();
    await tenant.post('/api_keys');
    const answers = await Promise.all(
      (await tenant.list('/api_keys')).map(({ id }) =>
        tenant.call('POST', `/api_keys/${id}/expire`, { in_seconds: 3600 }),
      ),
    );
    expect(answers.map(({ status, body }) => [status, body.code]).sort()).toEqual([
      [200, undefined],
      [409, 'last_api_key'],
    ]);
  });

  test('the operator finds a tenant and replaces its stolen key', async () => {
    const tenant = await stack.merchant();
    const [list, issued, unknown] = await Promise.all([
      perennial(stack.env, 'tenant', 'list'),
      perennial(stack.env, 'tenant', 'key', tenant.id, '--revoke-others'),
      perennial(stack.env, 'tenant', 'key', 'ten_none'),
    ]);
    expect(list.stdout).toContain(`${tenant.id}  test  Test Shop`);
    expect(unknown).toMatchObject({ code: 1, stderr: expect.stringContaining('no tenant with the id') });
    const keys = [/prn_\w+/.exec(issued.stdout)[0], tenant.apiKey, shop.apiKey];
    expect(await Promise.all(keys.map(works))).toEqual([true, false, true]);
  });
});

test.each(['update audit_entries set actor = 1', 'delete from audit_entries', 'truncate audit_entries'])(
  'the database refuses to %s',
  (statement) => expect(stack.sql(statement)).rejects.toThrow('append-only'),
);

test('pruning removes what is past its time in batches, but not what a status is folded from', async () => {
  const customer = await shop.post('/customers', {});
  const links = [];
  for (const days of [29, 31]) {
    const { id, url } = await shop.post('/portal_sessions', { customer: customer.id });
    await stack.sql(
      `update portal_sessions set created_at = now() - $2 * interval '1 day', expires_at = now() where id = $1`,
      [id, days],
    );
    links.push(url);
  }
  await stack.sql(`
    insert into inbound_webhooks (id, account_id, sealed_body, created_at, payment_id, notice, available_at)
    select id, 'psp_aged', 'body', now() - days * interval '1 day', payment, notice::jsonb, now() + wait::interval
    from (values ('evidence', 31, 'pay_1', '{"data": {}}', null), ('cue', 31, 'pay_1', '{}', null),
      ('stray', 31, null, '{"data": {}}', null), ('recent', 29, null, '{}', null),
      ('waiting', 31, null, '{}', '1 hour')) as aged (id, days, payment, notice, wait)`);
  await stack.sql(`
    insert into idempotency_keys (tenant_id, key, fingerprint, held_until, created_at)
    select 'ten_aged', days, '', now(), now() - (days + 0.5) * interval '1 day' from generate_series(29, 1500) days`);
  await stack.sql(`
    insert into psp_calls (id, tenant_id, account_id, provider, operation, outcome, duration_ms, created_at)
    select days, 'ten_aged', '', '', '', '', 0, now() - days * interval '1 day' from unnest(array[179, 181]) days`);

  expect([await prune(stack.ctx), await prune(stack.ctx)]).toEqual([true, false]);

  expect(await Promise.all(links.map(async (url) => (await fetch(url)).status))).toEqual([410, 404]);
  expect(await stack.sql(`select key from idempotency_keys where tenant_id = 'ten_aged'`)).toEqual([
    { key: '29' },
  ]);
  expect(await stack.sql(`select id from psp_calls where tenant_id = 'ten_aged'`)).toEqual([{ id: '179' }]);
  const left = await stack.sql(`delete from inbound_webhooks where account_id = 'psp_aged' returning *`);
  expect(Object.fromEntries(left.map((row) => [row.id, row.sealed_body]))).toEqual({
    evidence: null,
    recent: 'body',
    waiting: 'body',
  });
});

test('SIGTERM lets the API and the worker each finish and record a charge in flight', async () => {
  const [buyer, sub] = [await shop.shopper(), await shop.subscriber({ now: '2024-01-01T00:00Z' })];
  await Promise.all([buyer, sub].map(({ card }) => card.fault('delay', { ms: 2000 })));
  await shop.post(`/test_clocks/${sub.clock.id}/advance`, { to: '2024-02-01T00:00:00Z' });
  await eventually(async () => expect(await sub.card.charges()).toHaveLength(2));
  const workerStopped = stack.worker.stop();
  const answer = buyer.pay();
  await eventually(async () => expect(await buyer.card.charges()).toHaveLength(1));
  await Promise.all([stack.api.stop(), workerStopped]);

  expect(await Promise.all([stack.api.exited, stack.worker.exited])).toEqual([0, 0]);
  expect(await answer).toMatchObject({ status: 'succeeded' });
  expect(await stack.sql('select status, sends from payments where subscription_id = $1', [sub.id])).toEqual([
    { status: 'succeeded', sends: 1 },
    { status: 'succeeded', sends: 1 },
  ]);
  await restart();
});

const ports = {};

/** Both processes come back with metrics on. */
async function restart(settings = {}) {
  await Promise.all([stack.api.kill(), stack.worker.kill()]);
  for (const name of ['api', 'worker', 'temporal']) ports[name] = String(await freePort());
  Object.assign(stack.env, settings);
  [stack.api, stack.worker] = await Promise.all([
    stack.run('api', { PERENNIAL_METRICS_PORT: ports.api }),
    stack.run('worker', {
      PERENNIAL_METRICS_PORT: ports.worker,
      PERENNIAL_TEMPORAL_METRICS_PORT: ports.temporal,
    }),
  ]);
}

describe('the encryption key', () => {
  test('every sealed column of the schema is on the list', async () => {
    const columns = await stack.sql(`
      select table_name || '.' || column_name as name from information_schema.columns
      where table_schema = 'public' and column_name like 'sealed%'`);
    expect(SEALED_COLUMNS.map(nameOf).sort()).toEqual(columns.map(({ name }) => name).sort());
  });

  test('is rotated under traffic, after which the old one is not needed', async () => {
    const buyer = await shop.shopper();
    const payOnce = (key) =>
      shop.post(
        '/payments',
        { customer: buyer.customer.id, payment_method: buyer.card.id, amount: 500, currency: 'EUR' },
        { 'idempotency-key': key },
      );
    const first = await payOnce('before');
    const { credentials } = await stack.control.post('/accounts', { provider: 'spreedly' });
    await shop.post('/vault_accounts', { provider: 'spreedly', credentials });
    const quiet = { url: `${stack.sandbox.url}/unused`, events: ['psp_account.breaker_opened'] };
    await shop.post(`/webhook_endpoints/${(await shop.post('/webhook_endpoints', quiet)).id}/rotate_secret`);
    await stack.sql(
      `insert into idempotency_keys (tenant_id, key, fingerprint, held_until, sealed_answer)
       select $1, n, '', now(), $2 from generate_series(1, 210) n`,
      [shop.id, stack.ctx.keyRing.seal('{}', shop.id)],
    );
    await restart({ PERENNIAL_ENCRYPTION_KEYS: `${newKey},${oldKey}` });

    let rotation;
    void perennial(stack.env, 'keys', 'rotate').then((result) => (rotation = result));
    let paid = 1;
    while (!rotation) expect(await payOnce(`during ${paid++}`)).toMatchObject({ status: 'succeeded' });
    expect(rotation).toMatchObject({ code: 0, stdout: expect.stringContaining('sealed under "new"') });
    expect(rotation.stdout).not.toContain(': 0 resealed');

    await restart({ PERENNIAL_ENCRYPTION_KEYS: newKey });
    expect(await payOnce('before')).toEqual(first);
    expect(await payOnce('after')).toMatchObject({ status: 'succeeded' });
    expect(await buyer.card.taken()).toHaveLength(paid + 1);
  }, 120_000);

  test('a value that is rewritten during its resealing keeps the newer text', async () => {
    const ring = KeyRing.parse(`${newKey},${oldKey}`);
    const insert = `insert into inbound_webhooks (id, account_id, notice, sealed_body) values ('raced', 'psp_1', '{}', $1)`;
    await stack.sql(insert, [stack.ctx.keyRing.seal('older', 'psp_1')]);
    const writer = await stack.ctx.db.$client.connect();
    await writer.query('begin');
    await writer.query(`update inbound_webhooks set sealed_body = $1 where id = 'raced'`, [
      ring.seal('newer', 'psp_1'),
    ]);

    const bodies = SEALED_COLUMNS.find((place) => nameOf(place) === 'inbound_webhooks.sealed_body');
    const resealing = reseal({ ...stack.ctx, keyRing: ring }, bodies);
    const blocked = `select from pg_stat_activity where datname = current_database() and wait_event = 'transactionid'`;
    await eventually(async () => expect(await stack.sql(blocked)).not.toEqual([]));
    await writer.query('commit').finally(() => writer.release());
    await resealing;

    const [row] = await stack.sql(`select sealed_body from inbound_webhooks where id = 'raced'`);
    expect(ring.open(row.sealed_body, 'psp_1')).toBe('newer');
  });
});

describe('monitoring', () => {
  const scrape = async (name) => (await get(ports[name], '/metrics')).body;
  beforeAll(() => ports.api ?? restart());

  test('metrics and health have their own port, and the public one has no metrics', async () => {
    expect((await get(stack.env.PORT, '/metrics')).status).toBe(404);
    expect((await get(ports.worker, '/healthz')).status).toBe(200);
    await eventually(async () => expect((await get(ports.worker, '/readyz')).status).toBe(200));
  });

  test('charges, calls, requests and lateness are counted where they happen', async () => {
    await (await shop.shopper({ behavior: 'decline:insufficient_funds' })).pay();
    const sub = await shop.subscriber({ terms: { start_at: iso(Date.now() + 3_600_000) } });
    await stack.sql(
      'update subscriptions set start_at = $2, anchor_at = $2, next_item_at = $2 where id = $1',
      [sub.id, iso(Date.now() - 100_000)],
    );
    await stack.ctx.courier.ring({ workflow: 'subscription', input: { id: sub.id } });
    await sub.until({ status: 'active' });

    const [api, worker] = [await scrape('api'), await scrape('worker')];
    expect(api).toContain('perennial_charges_total{provider="stripe",mode="cit",outcome="failed"} 1\n');
    expect(api).toContain(
      'provider_calls_total{provider="stripe",operation="create",outcome="declined"} 1\n',
    );
    expect(api).toContain('request_seconds_count{method="GET",route="/v1/subscriptions/:id",status="200"}');
    expect(worker).toContain('perennial_charges_total{provider="stripe",mode="mit",outcome="succeeded"} 1\n');
    expect(worker).toContain('perennial_renewal_lateness_seconds_bucket{le="60"} 0\n');
    expect(worker).toContain('perennial_renewal_lateness_seconds_bucket{le="300"} 1\n');
  });

  test('gauges show what is wrong in the database', async () => {
    const tenant = await stack.merchant();
    const sub = await tenant.subscriber();
    const payment = await sub.pay();
    expect(await scrape('worker')).toContain('perennial_overdue_subscriptions 0\n');
    await stack.sql(`
      update subscriptions set wake_at = now() - interval '1 hour' where id = '${sub.id}';
      update payments set status = 'unknown', check_at = now() - interval '1 hour', lease_id = 'held',
        leased_until = now() + interval '1 hour' where id = '${payment.id}';
      update psp_gates set open_until = now() where account_id = '${tenant.accounts.stripe.id}';
      insert into outbox (id, bell, created_at, available_at)
        values ('stuck', '{}', now() - interval '1000 seconds', now() + interval '1 hour');
      insert into attention (id, tenant_id, kind, subject_id, message, status)
        values ('att_1', '${tenant.id}', 'dispute', '', '', 'open')`);

    const text = await scrape('worker');
    for (const name of [
      'overdue_subscriptions',
      'overdue_payments',
      'unknown_payments',
      'open_breakers',
      'open_attention',
    ])
      expect(text).toContain(`perennial_${name} 1\n`);
    expect(text).toMatch(/perennial_outbox_age_seconds 10\d\d/);
  });

  test('the alert rules and the manual name only metrics that a scrape has', async () => {
    stack.expectErrors();
    const broken = await stack.temporal.workflow.start('noSuchWorkflow', {
      workflowId: `broken-${shop.id}`,
      taskQueue: stack.env.PERENNIAL_TASK_QUEUE,
    });
    const rules = parse(read('deploy/alerts.yml')).groups.flatMap((group) => group.rules);
    const texts = [...rules.map(({ expr }) => expr), ...read('docs/operations.md').match(/^\| `[a-z_]+`/gm)];
    const names = texts.join(' ').match(/\b(perennial|temporal)_\w+/g);
    await eventually(async () => {
      const scraped = (await Promise.all(Object.keys(ports).map(scrape))).join('\n').split(/[\s{]/);
      expect(names.filter((name) => !scraped.includes(name))).toEqual([]);
    }).finally(() => broken.terminate());
  });
});
