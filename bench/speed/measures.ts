import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE } from '../../src/domain/time';

export const round = (value: number, decimals = 0): number => Number(value.toFixed(decimals));

/** By nearest rank. */
export function percentiles(values: number[]): { p50: number; p99: number } {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (share: number) => {
    const value = sorted[Math.ceil(share * sorted.length) - 1];
    if (value === undefined) throw new Error('Nothing was measured');
    return round(value, 1);
  };
  return { p50: at(0.5), p99: at(0.99) };
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export async function oneByOne<T>(count: number, work: (index: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let index = 0; index < count; index++) results.push(await work(index));
  return results;
}

/** Polls slowly, to take little from what is being measured. */
export async function until(what: string, holds: () => Promise<boolean>, everyMs = 1000): Promise<void> {
  const giveUpAt = Date.now() + 30 * MINUTE;
  while (!(await holds())) {
    if (Date.now() > giveUpAt) throw new Error(`Gave up waiting until ${what}`);
    await sleep(everyMs);
  }
}

export const sleepUntil = (instant: number): Promise<void> => sleep(Math.max(instant - Date.now(), 0));
