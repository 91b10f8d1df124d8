import { seller } from '../../../support/catalog';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack({ PERENNIAL_PSP_TIMEOUT_SECONDS: '2' });
const SUBSCRIBERS = 20;

test('numbers have no gap or repeat under concurrent renewals, failed sign-ups and kills', async () => {
  stack.expectErrors();
  const shop = await seller(stack);
  const { clock, customer, terms, card } = await shop.shopper({ now: '2026-04-01T00:00Z' });
  const declining = await shop.card(customer, 'decline:insufficient_funds');
  const signUp = (fields) => shop.post('/subscriptions', { ...terms, frequency: 'week', ...fields });
  await Promise.all(Array.from({ length: SUBSCRIBERS }, () => signUp()));
  const numbered = async () =>
    (await stack.sql('select count(*)::int from invoices where number is not null'))[0].count;

  await shop.post(`/test_clocks/${clock.id}/advance`, { to: iso('2026-04-15T00:00Z') });
  for (const passed of [SUBSCRIBERS + 3, 2 * SUBSCRIBERS + 3]) {
    await eventually(async () => expect(await numbered()).toBeGreaterThanOrEqual(passed), {
      timeout: 90_000,
    });
    const failing = Promise.allSettled([1, 2, 3].map(() => signUp({ payment_method: declining.id })));
    await stack.worker.kill();
    await stack.sql(
      "select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and state = 'idle in transaction'",
    );
    await failing;
    stack.worker = await stack.run('worker');
  }
  await shop.until(`/test_clocks/${clock.id}`, { status: 'ready' }, { timeout: 120_000 });

  const invoices = await shop.list('/invoices');
  const paid = invoices.filter(({ status }) => status === 'paid');
  expect(paid.map(({ number }) => number).sort()).toEqual(
    Array.from({ length: 3 * SUBSCRIBERS }, (_, index) => `INV-${String(index + 1).padStart(6, '0')}`),
  );
  expect(invoices.filter(({ status, number }) => status !== 'paid' && number)).toEqual([]);
  expect(await card.taken()).toHaveLength(3 * SUBSCRIBERS);
}, 300_000);
