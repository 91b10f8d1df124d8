import { createHash } from 'node:crypto';
import { z } from 'zod';
import { pause, replyOf, type Reply } from './replies';

export const faultSchema = z.strictObject({
  kind: z.enum(['drop_reply', 'delay', 'stall', 'http_500', 'http_500_kept', 'http_500_after', 'http_429']),
  count: z.int().min(1).optional(),
  psp_token: z.string().optional(),
  provider: z.string().optional(),
  ms: z.int().min(0).max(3_600_000).default(1000),
  rate: z.number().min(0).max(1).optional(),
  seed: z.int().default(1),
});

type Fault = z.infer<typeof faultSchema>;

interface Target {
  provider: string;
  cardToken: string | undefined;
  errorReply(status: 429 | 500): Reply;
}

/** The same seed gives the same run of numbers in [0, 1). */
const draw = (seed: string): number => createHash('sha256').update(seed).digest().readUInt32BE() / 2 ** 32;

export class Faults {
  /** Providers that answer every request with 503. */
  readonly outages = new Set<string>();
  private armed: (Fault & { left: number; draws: number })[] = [];

  /** A fault with a rate and no count lasts until it is cleared. */
  add(fault: Fault): void {
    this.armed.push({ ...fault, left: fault.count ?? (fault.rate === undefined ? 1 : Infinity), draws: 0 });
  }

  /** Those that have yet to be used up. */
  list(): Fault[] {
    return this.armed.map(({ left, draws: _draws, ...fault }) => ({
      ...fault,
      count: left === Infinity ? undefined : left,
    }));
  }

  clear(): void {
    this.armed = [];
    this.outages.clear();
  }

  async around(target: Target, moveMoney: () => Reply | Promise<Reply>): Promise<Reply> {
    const fault = this.take(target);
    if (fault?.kind === 'http_429') return target.errorReply(429);
    if (fault?.kind === 'http_500') return target.errorReply(500);
    if (fault?.kind === 'http_500_kept') return { ...target.errorReply(500), kept: true };
    if (fault?.kind === 'stall') await pause(fault.ms);
    const reply = await replyOf(moveMoney);
    if (fault?.kind === 'http_500_after') return target.errorReply(500);
    if (fault?.kind === 'delay') return { ...reply, heldMs: fault.ms };
    return fault?.kind === 'drop_reply' ? { ...reply, lost: true } : reply;
  }

  private take({ provider, cardToken }: Target): Fault | undefined {
    const fault = this.armed.find(
      (fault) =>
        (fault.provider ?? provider) === provider &&
        (fault.psp_token ?? cardToken) === cardToken &&
        (fault.rate === undefined || draw(`${fault.kind} ${fault.seed} ${fault.draws++}`) < fault.rate),
    );
    if (fault && --fault.left === 0) this.armed = this.armed.filter((other) => other !== fault);
    return fault;
  }
}
