import { proxySinks, type Sinks } from '@temporalio/workflow';
import { SECOND } from '../src/domain/time';

export interface SleepSinks extends Sinks {
  sleepers: { release(): void };
}

const LONG = 10 * SECOND;

/** Lets any worker wake it from a long sleep. This leaves nothing in the history. */
export function releaseWorkerFor(ms: number): void {
  if (ms > LONG) proxySinks<SleepSinks>().sleepers.release();
}
