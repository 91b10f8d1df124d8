import { createHash } from 'node:crypto';
import { replyOf, type Reply } from './replies';
import type { Store } from './store';

/** How one provider treats a key that it has seen. */
export interface KeyRules {
  /** Whether this first reply is stored for repeats. */
  keeps(reply: Reply): boolean;
  /** The answer while the first request is still running. */
  inFlight: Reply;
  /** The answer to the same key with another request. Without it, the first reply is replayed regardless. */
  mismatch?: Reply;
  /** Alters a replayed reply, for instance with a header. */
  replay?(first: Reply): Reply;
}

export interface KeyedRequest {
  account: string;
  /** Without a key the request simply runs. */
  key: string | undefined;
  /** What must be equal in a repeat, such as the path and the body. */
  content: unknown;
}

interface Saved {
  digest: string;
  /** JSON text, so that it is a snapshot. */
  reply: string;
}

export class IdempotencyKeys {
  private readonly saved;
  private readonly running = new Set<string>();

  constructor(store: Store) {
    this.saved = store.table<Saved>('idempotency_keys');
  }

  async once(request: KeyedRequest, rules: KeyRules, act: () => Reply | Promise<Reply>): Promise<Reply> {
    if (request.key === undefined) return act();
    const id = `${request.account} ${request.key}`;
    const digest = createHash('sha1')
      .update(JSON.stringify([request.content]))
      .digest('base64');
    if (this.running.has(id)) return rules.inFlight;
    const saved = this.saved.get(id);
    if (saved) {
      if (rules.mismatch && saved.digest !== digest) return rules.mismatch;
      const first = JSON.parse(saved.reply) as Reply;
      return rules.replay?.(first) ?? first;
    }
    this.running.add(id);
    try {
      const reply = await replyOf(act);
      const { status, body, headers } = reply;
      if (rules.keeps(reply))
        this.saved.put(id, { digest, reply: JSON.stringify({ status, body, headers }) });
      return reply;
    } finally {
      this.running.delete(id);
    }
  }

  forget(): void {
    this.saved.clear();
  }
}
