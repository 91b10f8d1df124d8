import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { MINUTE } from '../../domain/time';
import { Problem } from '../../platform/errors/problems';
import type { Job, Printed } from './press-thread';

const MOST_WAITING = 200;

/** Makes documents one at a time on a thread of its own, so that a long one holds up no request or payment. */
class Press {
  private thread?: Worker;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private idle?: NodeJS.Timeout;

  async print(job: Job): Promise<Printed> {
    if (this.waiting >= MOST_WAITING)
      throw new Problem(
        429,
        'rate_limited',
        'Too many documents are being drawn. Try again in a few seconds.',
      );
    this.waiting++;
    const printed = this.queue.then(() => this.run(job)).finally(() => this.waiting--);
    this.queue = printed.catch(() => this.stop());
    return printed;
  }

  private async run(job: Job): Promise<Printed> {
    clearTimeout(this.idle);
    const thread = (this.thread ??= new Worker(join(__dirname, 'press-thread.js')));
    thread.postMessage(job);
    const [printed] = await once(thread, 'message', { signal: AbortSignal.timeout(MINUTE) });
    // An idle thread keeps no process alive, and soon gives its memory back.
    thread.unref();
    this.idle = setTimeout(() => this.stop(), MINUTE).unref();
    return printed;
  }

  private stop(): void {
    void this.thread?.terminate();
    this.thread = undefined;
  }
}

export const press = new Press();
