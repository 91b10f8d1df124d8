import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';

/** Work that outlives the request which began it, so that shutdown can wait for it. */
export class Background {
  private readonly running = new Set<Promise<unknown>>();
  private readonly stopping = new AbortController();

  constructor(private readonly log: Logger) {}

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
    const { signal } = this.stopping;
    void this.run(name, async () => {
      while (!signal.aborted) {
        const more = await this.run(name, round);
        if (more !== true) await sleep(ms, undefined, { signal }).catch(() => undefined);
      }
    });
  }

  async drain(): Promise<void> {
    this.stopping.abort();
    while (this.running.size) await Promise.all(this.running);
  }
}
