import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';

/** Work that outlives the request which began it, so that shutdown can wait for it. */
export class Background {
  private readonly running = new Set<Promise<unknown>>();
  private readonly stopping = new AbortController();

  constructor(private readonly log: Logger) {
    // Each loop listens while it rests.
    setMaxListeners(0, this.stopping.signal);
  }

  /** Never rejects: whatever fails here is still in Postgres, for a relay or a workflow to pick up. */
  run(name: string, work: () => Promise<unknown>): Promise<unknown> {
    const task = work()
      .catch((err: unknown) => this.log.warn({ err }, `could not ${name}`))
      .finally(() => this.running.delete(task));
    this.running.add(task);
    return task;
  }

  /** Repeats until `drain`. A round that returns true has more to do, and is followed at once. */
  every(ms: number, name: string, round: () => Promise<boolean>): void {
    void this.run(name, async () => {
      while (!this.stopping.signal.aborted) await this.workOff(name, round, ms);
    });
  }

  /** Repeats a round for as long as it returns true, and then rests. */
  async workOff(name: string, round: () => Promise<boolean>, restMs: number): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted && (await this.run(name, round)) === true);
    await sleep(restMs, undefined, { signal }).catch(() => undefined);
  }

  async drain(): Promise<void> {
    this.stopping.abort();
    while (this.running.size) await Promise.all(this.running);
  }
}
