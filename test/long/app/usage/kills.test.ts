import { setTimeout as sleep } from 'node:timers/promises';
import { metering } from '../../../support/metering';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();
const PATIENTLY = { timeout: 120_000 };
const DAY = 864e5;
const START = Date.parse('2026-03-01T00:00Z');
/** How long after a period falls due the processes are killed. */
const KILLS_AFTER_MS = [20, 120, 400];

test('each acknowledged event is on one invoice or in the running period, whatever is killed', async () => {
  stack.expectErrors();
  const shop = await stack.merchant();
  const { meter, price, subscriber } = metering(shop);
  await meter('calls');
  const ada = await subscriber([await price({ meter: 'calls', unit_amount: 100, frequency: 'day' })]);

  const acknowledged = new Map();
  let [today, made, repeats, over] = [0, 0, 0, false];
  async function send() {
    while (!over) {
      // In the periods that are closed, the one that is closing and the one to come.
      const events = Array.from({ length: 20 }, () => {
        const at = new Date(START + (++made % (today + 2)) * DAY).toISOString();
        return ada.event(1 + (made % 5), { at });
      });
      let tries = 0;
      await eventually(() => (tries++, shop.post('/usage_events', { events })), PATIENTLY);
      repeats += tries - 1;
      for (const { id, value } of events) acknowledged.set(id, value);
      await sleep(20);
    }
  }
  const senders = Promise.all([send(), send(), send()]);

  const clock = `/test_clocks/${ada.clock.id}`;
  for (const ms of KILLS_AFTER_MS) {
    const to = new Date(START + (today + 1.5) * DAY).toISOString();
    await shop.post(`${clock}/advance`, { to });
    await eventually(async () =>
      expect(Date.parse((await shop.get(clock)).now)).toBeGreaterThan(START + (today + 1) * DAY),
    );
    await sleep(ms);
    await Promise.all([stack.api.kill(), stack.worker.kill()]);
    [stack.api, stack.worker] = await Promise.all([stack.run('api'), stack.run('worker')]);
    await shop.until(clock, { status: 'ready' }, PATIENTLY);
    today++;
  }
  over = true;
  await senders;
  // The last late events, and then one that only the running period holds.
  await ada.advance(START + (today + 1.5) * DAY);
  acknowledged.set(await ada.use(3), 3);

  const sumOf = (events) => events.reduce((sum, { id }) => sum + acknowledged.get(id), 0);
  const invoices = await ada.invoices();
  const placed = [];
  for (const { id, lines } of invoices) {
    for (const [index, { quantity, amount }] of lines.entries()) {
      const events = await shop.list(`/usage_events?invoice=${id}&line=${index}`);
      expect([quantity, amount]).toEqual([sumOf(events), 100 * sumOf(events)]);
      placed.push(...events);
    }
  }
  const running = await shop.list('/usage_events?status=pending');
  expect((await ada.usage())[0].quantity).toBe(sumOf(running));
  expect([...placed, ...running].map(({ id }) => id).sort()).toEqual([...acknowledged.keys()].sort());
  expect((await ada.card.taken()).reduce((sum, amount) => sum + amount)).toBe(100 * sumOf(placed));
  expect(repeats).toBeGreaterThan(0);
}, 480_000);
