import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY, MINUTE, SECOND } from '../../src/domain/time';
import type { Installation } from '../support/installation';
import { control } from '../support/http';
import { millisecondsOf, oneByOne, percentiles, round, sleepUntil, until } from './measures';
import { Neighbour } from './neighbour';
import type { Reading } from './probe';
import { Shop } from './shop';
import { actionsPerRun, activitiesByWorker, prepareBurst, putToSleep } from './sleepers';

/** The provider's rate limit is lifted, or it is all that we would measure. */
export const UNTHROTTLED = { charges_per_second: 10_000 };

export const readProbe = (dir: string, role: 'api' | 'worker'): Reading =>
  JSON.parse(readFileSync(path.join(dir, `probe-${role}.json`), 'utf8'));

function statementsSoFar(dir: string) {
  const [api, worker] = [readProbe(dir, 'api'), readProbe(dir, 'worker')];
  return {
    renewing: worker.inActivities,
    relays: worker.statements - worker.inActivities,
    api: api.statements,
  };
}

/** `count` subscriptions fall due at one instant, while a customer checks out every second and a neighbour bills. */
export async function burst(installation: Installation, count: number, dir: string) {
  const shop = await Shop.open(installation, UNTHROTTLED);
  const { runs, dueAt } = await prepareBurst(shop, count);
  const neighbour = await Neighbour.beside(shop, installation, ['subscription.renewed']);
  await neighbour.renew(dueAt + 1, count * 55);
  await sleepUntil(dueAt - 300);
  const [asleep, before] = [readProbe(dir, 'worker'), statementsSoFar(dir)];

  let over = false;
  const ending = shop.lastEnd(dueAt).finally(() => (over = true));
  const [checkouts, lookups]: [number[], number[]] = [[], []];
  for (await sleepUntil(dueAt); !over; await sleep(SECOND)) {
    checkouts.push(await millisecondsOf(() => shop.checkOut()));
    lookups.push(await millisecondsOf(() => shop.api.send('GET', `/subscriptions/${runs[0]?.workflowId}`)));
  }
  const seconds = ((await ending) - dueAt) / SECOND;
  // The probes are written once a second.
  await sleep(SECOND);
  const after = statementsSoFar(dir);
  const each = (by: keyof typeof after) => round((after[by] - before[by]) / count, 1);
  const chargeTimes = await shop.chargeTimes(runs);
  const peak = readProbe(dir, 'worker').peakMemoryMb;

  return {
    renewals_per_second: round(count / seconds, 1),
    actions_per_renewal: round(await actionsPerRun(shop, runs), 2),
    sql_statements_per_renewal: each('renewing'),
    sql_statements_of_polling_and_deliveries: each('relays'),
    sql_statements_of_the_api: each('api'),
    lateness_ms: percentiles(chargeTimes.map((at) => at - dueAt)),
    longest_pause_seconds: round(longestGap(chargeTimes) / SECOND, 1),
    neighbour_seconds_late: await neighbour.secondsLate(),
    worker_memory_asleep_mb: round(asleep.memoryMb),
    worker_memory_peak_mb: round(peak),
    payment_ms_during_burst: percentiles(checkouts),
    lookup_ms_during_burst: percentiles(lookups),
  };
}

function longestGap(times: number[]): number {
  const sorted = times.toSorted((a, b) => a - b);
  return sorted.reduce((longest, at, index) => Math.max(longest, at - (sorted[index - 1] ?? at)), 0);
}

/** One tenant imports `count` subscribers who fall due at once, and their workflows have yet to start. */
export async function besideAnImport(installation: Installation, count: number) {
  const shop = await Shop.open(installation, UNTHROTTLED);
  const neighbour = await Neighbour.beside(shop, installation);
  await neighbour.renew(Date.now() + 5 * SECOND, 1.5 * MINUTE);
  await shop.import(Array(count).fill(Date.now() + 30 * SECOND));
  return { neighbour_seconds_late_beside_an_import: await neighbour.secondsLate() };
}

/** Renewals far enough apart that each has the machine to itself, and then payments one after another. */
export async function idle(shop: Shop) {
  // This one is served only after whatever an earlier part has left in the queue.
  await putToSleep(shop, [Date.now() + DAY]);
  const first = Date.now() + 10 * SECOND;
  const dueTimes = Array.from({ length: 100 }, (_, index) => first + 200 * index);
  const runs = await putToSleep(shop, dueTimes);
  await shop.lastEnd(Math.max(...dueTimes));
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

/** 300 renewals for an account that allows five charges a second, on an installation with two workers. */
export async function twoWorkers(installation: Installation) {
  const shop = await Shop.open(installation, { charges_per_second: 5 });
  const dueAt = Date.now() + 20 * SECOND;
  const runs = await putToSleep(shop, Array(300).fill(dueAt));
  await shop.lastEnd(dueAt);
  const times = await shop.chargeTimes(runs);
  const within = (from: number) => times.filter((at) => at >= from && at < from + 10 * SECOND).length;
  return {
    two_workers: {
      activities_of_each: await activitiesByWorker(shop, runs),
      most_charges_in_ten_seconds: Math.max(...times.map(within)),
      seconds_to_last_charge: round((Math.max(...times) - dueAt) / SECOND),
    },
  };
}
