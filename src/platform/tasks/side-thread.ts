import { once } from 'node:events';
import { parentPort, Worker } from 'node:worker_threads';
import { MINUTE } from '../../domain/time';
import { Problem } from '../errors/problems';

const MOST_WAITING = 200;

type Reply<Result> = { result: Result } | { refusal: ConstructorParameters<typeof Problem> };

/** Does jobs one at a time on a thread of its own, so that a long one holds up no request or payment. */
export class SideThread<Job, Result> {
  private thread?: Worker;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private idle?: NodeJS.Timeout;

  /** `file` calls `serveJobs`. `busy` says why a job is refused when too many wait. */
  constructor(
    private readonly file: string,
    private readonly busy: string,
  ) {}

  async run(job: Job): Promise<Result> {
    if (this.waiting >= MOST_WAITING)
      throw new Problem(429, 'rate_limited', `${this.busy} Try again in a few seconds.`);
    this.waiting++;
    const replying = this.queue.then(() => this.send(job)).finally(() => this.waiting--);
    this.queue = replying.catch(() => this.stop());
    const reply = await replying;
    if ('refusal' in reply) throw new Problem(...reply.refusal);
    return reply.result;
  }

  private async send(job: Job): Promise<Reply<Result>> {
    clearTimeout(this.idle);
    const thread = (this.thread ??= new Worker(this.file));
    thread.postMessage(job);
    const [reply] = await once(thread, 'message', { signal: AbortSignal.timeout(MINUTE) });
    // An idle thread keeps no process alive, and soon gives its memory back.
    thread.unref();
    this.idle = setTimeout(() => this.stop(), MINUTE).unref();
    return reply;
  }

  private stop(): void {
    void this.thread?.terminate();
    this.thread = undefined;
  }
}

/** Any failure but a refusal ends the thread, which tells the caller why. */
export function serveJobs<Job, Result>(work: (job: Job) => Result | Promise<Result>): void {
  async function replyTo(job: Job): Promise<Reply<Result>> {
    try {
      return { result: await work(job) };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return { refusal: [error.status, error.code, error.message, error.param] };
    }
  }
  parentPort?.on('message', async (job: Job) => parentPort?.postMessage(await replyTo(job)));
}
