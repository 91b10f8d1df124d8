import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../platform/errors/user-error';

/** A part that takes longer is left to end with our process. Nothing is lost: each one survives a crash. */
const PATIENCE_MS = 5000;

/** Stops the parts in the reverse order of their starts, including one that is still starting. */
export class Teardown {
  private readonly stops: (() => Promise<unknown>)[] = [];
  private readonly stopping = new AbortController();
  private fail: (error: unknown) => void = () => undefined;
  private anyDied = false;

  readonly signal = this.stopping.signal;
  /** Rejects if a watched part ends by itself. */
  readonly died = new Promise<never>((_resolve, reject) => (this.fail = reject));

  async start<T>(start: () => T | Promise<T>, stop: (part: T) => unknown): Promise<T> {
    this.signal.throwIfAborted();
    const starting = Promise.resolve(start());
    this.stops.push(() => starting.then(stop));
    const part = await starting;
    this.signal.throwIfAborted();
    return part;
  }

  watch(name: string, ended: Promise<unknown>, logFile: string): void {
    const report = (cause: unknown) => {
      if (this.signal.aborted) return;
      this.anyDied = true;
      const advice = `See ${logFile}. The next start carries on with the same data.`;
      this.fail(
        new UserError(`${name} stopped unexpectedly, so the rest was stopped too. ${advice}`, { cause }),
      );
    };
    ended.then(report, report);
  }

  async run(): Promise<void> {
    this.stopping.abort();
    // Those that wait for a dead server would wait in vain.
    const patience = this.anyDied ? PATIENCE_MS / 5 : PATIENCE_MS;
    for (const stop of this.stops.toReversed()) {
      await Promise.race([stop().catch(() => undefined), sleep(patience)]);
    }
  }
}
