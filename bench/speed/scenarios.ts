import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY, MINUTE, SECOND } from '../../src/domain/time';
import { control } from '../support/http';
import { millisecondsOf, oneByOne, percentiles, round, sleepUntil, until } from './measures';
import type { Reading } from './probe';
import type { Shop } from './shop';
import { actionsPerRun, lastEnd, prepareBurst, putToSleep } from './sleepers';

export const readProbe = (dir: string, role: 'api' | 'worker'): Reading =>
  JSON.parse(readFileSync(path.join(dir, `probe-${role}.json`), 'utf8'));

/** `count` subscriptions fall due at one instant, while a customer checks out every second. */
export async function burst(shop: Shop, count: number, dir: string) {
  const statements = () => readProbe(dir, 'worker').statements + readProbe(dir, 'api').statements;
  const { runs, dueAt } = await prepareBurst(shop, count);
  await sleepUntil(dueAt - 300);
  const [asleep, statementsBefore] = [readProbe(dir, 'worker'), statements()];

  let over = false;
  const ending = lastEnd(shop, runs, dueAt).finally(() => (over = true));
  const [checkouts, lookups]: [number[], number[]] = [[], []];
  for (await sleepUntil(dueAt); !over; await sleep(SECOND)) {
    checkouts.push(await millisecondsOf(() => shop.checkOut()));
    lookups.push(await millisecondsOf(() => shop.api.send('GET', `/subscriptions/${runs[0]?.workflowId}`)));
  }
  const seconds = ((await ending) - dueAt) / SECOND;
  const statementsUsed = statements() - statementsBefore;
  const peak = readProbe(dir, 'worker').peakMemoryMb;

  return {
    renewals_per_second: round(count / seconds, 1),
    actions_per_renewal: round(await actionsPerRun(shop, runs), 2),
    sql_statements_per_renewal: round(statementsUsed / count, 1),
    lateness_ms: percentiles((await shop.chargeTimes(runs)).map((at) => at - dueAt)),
    worker_memory_asleep_mb: round(asleep.memoryMb),
    worker_memory_peak_mb: round(peak),
    payment_ms_during_burst: percentiles(checkouts),
    lookup_ms_during_burst: percentiles(lookups),
  };
}

/** Renewals far enough apart that each has the machine to itself, and then payments one after another. */
export async function idle(shop: Shop) {
  // This one is served only after whatever an earlier part has left in the queue.
  await putToSleep(shop, [Date.now() + DAY]);
  const first = Date.now() + 10 * SECOND;
  const dueTimes = Array.from({ length: 100 }, (_, index) => first + 200 * index);
  const runs = await putToSleep(shop, dueTimes);
  await lastEnd(shop, runs, first);
  const lateness = (await shop.chargeTimes(runs)).map((at, index) => at - Number(dueTimes[index]));
  return {
    lone_lateness_ms: percentiles(lateness),
    payment_ms_idle: percentiles(await oneByOne(200, () => millisecondsOf(() => shop.checkOut()))),
  };
}

/** 200 renewals meet a minute of 429s, at the account's default pace. */
export async function throttled(shop: Shop) {
  const dueAt = Date.now() + 10 * SECOND;
  const runs = await putToSleep(shop, Array(200).fill(dueAt));
  await control(shop.sandboxUrl, 'POST', '/faults', { kind: 'http_429', count: 1_000_000 });
  await sleepUntil(dueAt + MINUTE);
  await control(shop.sandboxUrl, 'DELETE', '/faults');
  const payments = () => shop.api.list<{ id: string; status: string }>('/payments');
  await until('all have ended', async () => (await payments()).every(({ status }) => status !== 'created'));
  const times = await shop.chargeTimes(runs);
  return {
    throttled: {
      charges: times.length,
      rungs_used: (await payments()).filter(({ status }) => status === 'failed').length,
      seconds_to_last_charge: round((Math.max(...times) - dueAt) / SECOND),
    },
  };
}
