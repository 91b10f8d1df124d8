import { randomUUID } from 'node:crypto';
import { Agent, request as httpRequest } from 'node:http';
import { pause } from './replies';
import type { Store } from './store';

export const WEBHOOK_MODES = ['normal', 'duplicate', 'reverse', 'drop'] as const;
type Mode = (typeof WEBHOOK_MODES)[number];

const COPIES = 5;
const MAX_TRIES = 200;
const LOG_LENGTH = 10_000;
/** In `reverse` mode, events this close together change places. */
const GATHER_MS = 100;

export interface Webhook {
  /** The key of the account that it goes to. */
  account: string;
  /** Replaces the account's address, where the provider takes one with each payment. */
  url?: string;
  type: string;
  /** The `ref` of the charge that it is about. */
  ref: string;
  body: string;
  /** The content type is JSON unless it is given here, as `content-type`. */
  headers?: Record<string, string>;
}

export interface Outgoing extends Webhook {
  id: string;
  provider: string;
  url: string;
}

interface Delivery {
  provider: string;
  type: string;
  psp_ref: string;
  url: string;
  attempt: number;
  /** Null when no answer came. */
  status: number | null;
  sent_at: number;
}

interface Surroundings {
  /** Headers made afresh for each try. */
  sign(webhook: Outgoing): Record<string, string> | undefined;
  /** Whether a newer event about this charge is still to come. */
  isOpen(ref: string): boolean;
}

export class Webhooks {
  readonly log: Delivery[] = [];
  private currentMode: Mode = 'normal';
  private readonly undelivered;
  private readonly held = new Map<string, Outgoing[]>();
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 32, timeout: 4000 });
  private stopped = false;

  constructor(
    private readonly store: Store,
    private readonly surroundings: Surroundings,
  ) {
    this.undelivered = store.table<Outgoing>('webhooks');
  }

  get mode(): Mode {
    return this.currentMode;
  }

  /** Held events wait for a newer one, unless the mode goes back to normal. */
  set mode(mode: Mode) {
    this.currentMode = mode;
    if (mode === 'normal') for (const ref of this.held.keys()) void this.release(ref);
  }

  get pending(): number {
    return this.undelivered.all().length;
  }

  /** Takes up what an earlier run left undelivered. */
  resume(): void {
    for (const webhook of this.undelivered.all()) void this.deliver(webhook, 1);
  }

  send(fields: Omit<Outgoing, 'id'>): void {
    if (this.mode === 'drop') return;
    const id = randomUUID();
    const webhook = this.undelivered.put(id, { ...fields, id });
    const { ref } = webhook;
    this.held.set(ref, [webhook, ...(this.held.get(ref) ?? [])]);
    if (this.mode !== 'reverse') return void this.release(ref);
    void pause(GATHER_MS).then(() => (this.surroundings.isOpen(ref) ? undefined : this.release(ref)));
  }

  stop(): void {
    this.stopped = true;
    this.agent.destroy();
  }

  private async release(ref: string): Promise<void> {
    const newestFirst = this.held.get(ref) ?? [];
    const copies = this.mode === 'duplicate' ? COPIES : 1;
    this.held.delete(ref);
    await new Promise(setImmediate);
    for (const webhook of newestFirst) await this.deliver(webhook, copies);
  }

  /** Resolves after the first try; any retries go on behind. */
  private async deliver(webhook: Outgoing, copies: number, attempt = 1): Promise<void> {
    if (this.stopped) return;
    this.store.flush();
    const taken = await Promise.all(Array.from({ length: copies }, () => this.tryOnce(webhook, attempt)));
    if (taken.includes(true) || attempt === MAX_TRIES) return this.undelivered.delete(webhook.id);
    void pause(Math.min(100 * 2 ** attempt, 5000)).then(() => this.deliver(webhook, 1, attempt + 1));
  }

  private async tryOnce(webhook: Outgoing, attempt: number): Promise<boolean> {
    const { provider, type, ref, url } = webhook;
    const sentAt = Date.now();
    const status = await this.post(webhook).catch(() => null);
    this.log.push({ provider, type, psp_ref: ref, url, attempt, status, sent_at: sentAt });
    if (this.log.length > 2 * LOG_LENGTH) this.log.splice(0, LOG_LENGTH);
    return status !== null && status >= 200 && status < 300;
  }

  private post(webhook: Outgoing): Promise<number | null> {
    const headers = {
      'content-type': 'application/json',
      ...webhook.headers,
      ...this.surroundings.sign(webhook),
    };
    return new Promise((resolve, reject) => {
      const options = { method: 'POST', headers, agent: this.agent, timeout: 15_000 };
      const request = httpRequest(webhook.url, options, (response) =>
        resolve(response.resume().statusCode ?? null),
      );
      request.on('error', reject).on('timeout', () => request.destroy());
      request.end(webhook.body);
    });
  }
}
