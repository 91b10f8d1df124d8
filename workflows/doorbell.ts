import { CancellationScope, condition, defineSignal, setHandler } from '@temporalio/workflow';
import { CLOCK_TICK, DOORBELL } from '../src/domain/temporal-names';
import { releaseWorkerFor } from './long-sleep';

const doorbellSignal = defineSignal<[cause?: string]>(DOORBELL);
const clockTickSignal = defineSignal<[now: string]>(CLOCK_TICK);

/** A worker's clock may trail Temporal's, so a step that was not due is never tried again in a tight loop. */
const SHORTEST_WAIT = 50;
const LONGEST_CAUSE = 100;

export interface Alarm {
  label: string;
  /** On the real clock. */
  at?: string | null;
  /** On the test clock. */
  atClockTime?: string | null;
}

/** All that a workflow can be told. Handlers only take note; the workflow's one loop acts. */
export class Doorbell {
  private rung = false;
  private cancelRequested = false;
  /** Why it first rang since the facts were read. */
  private cause?: string;
  /** Why it last woke the workflow. */
  wokenBy?: string;
  /** The latest time heard from a test clock. ISO times in UTC sort as text. */
  clockTime = '';

  constructor() {
    setHandler(doorbellSignal, (cause) => {
      this.rung = true;
      // Anyone can send a signal from the UI, with any input.
      if (typeof cause === 'string') this.cause ??= cause.slice(0, LONGEST_CAUSE);
    });
    setHandler(clockTickSignal, (now) => this.hearClock(now));
    CancellationScope.current().cancelRequested.catch(() => (this.cancelRequested = true));
  }

  /** The facts may have changed since they were last read. */
  get hasNews(): boolean {
    return this.rung || this.cancelRequested;
  }

  hearClock(now: string | null): void {
    if (now && now > this.clockTime) this.clockTime = now;
  }

  /** Adds to a label why the workflow woke, if it was told. The same cause again is most often the same bell. */
  explain(label: string): string {
    return this.cause && this.cause !== this.wokenBy ? `${label}, after ${this.cause}` : label;
  }

  /** Call before rereading the facts: a ring during the read then counts as new. */
  answer(): 'reread' | 'cancel' {
    const news = this.cancelRequested ? 'cancel' : 'reread';
    this.rung = this.cancelRequested = false;
    this.wokenBy = this.cause ?? this.wokenBy;
    this.cause = undefined;
    return news;
  }

  /** Sleeps on a durable timer. False if news cut the sleep short. */
  async sleepUntil({ label, at, atClockTime }: Alarm): Promise<boolean> {
    const woken = () => this.hasNews || Boolean(atClockTime && atClockTime <= this.clockTime);
    if (at && !woken()) {
      const ms = Math.max(Date.parse(at) - Date.now(), SHORTEST_WAIT);
      releaseWorkerFor(ms);
      await condition(woken, ms, { summary: label });
    } else await condition(woken);
    return !this.hasNews;
  }
}

/**
 * Temporal's cancellation would abandon an activity while its charge goes on. So nothing is ever
 * interrupted: Request Cancellation arrives at the doorbell, as one more piece of news.
 */
export function withDoorbell<T>(story: (doorbell: Doorbell) => Promise<T>): Promise<T> {
  const doorbell = new Doorbell();
  return CancellationScope.nonCancellable(() => story(doorbell));
}
