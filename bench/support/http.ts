import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../src/domain/time';
import { inTurn } from './random';

/** Longer than the API waits for a first outcome, and shorter than a long freeze. */
const REQUEST_TIMEOUT = 8 * SECOND;
const MOST_REPEATS = 120;
const LONGEST_PAUSE = 2 * SECOND;

export type Method = 'GET' | 'POST' | 'PATCH' | 'DELETE';

/** A final answer other than success. */
export class Refusal extends Error {}

/** One of the sandbox's control routes. */
export async function control<T>(
  sandboxUrl: string,
  method: Method,
  path: string,
  body?: object,
): Promise<T> {
  const response = await fetch(`${sandboxUrl}/_control${path}`, {
    method,
    body: body && JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`The sandbox refused ${method} ${path}: ${await response.text()}`);
  return (await response.json()) as T;
}

/** A merchant's back end. It takes the API processes in turn, and repeats a request under its key until it is answered. */
export class ApiClient {
  readonly counts = { acknowledged: 0, repeated: 0, replayed: 0 };
  private turn = 0;

  constructor(
    private readonly urls: string[],
    private readonly apiKey: string,
    private readonly signal: AbortSignal,
  ) {}

  async send<T>(method: Method, path: string, body?: object): Promise<T> {
    const headers = {
      authorization: `Bearer ${this.apiKey}`,
      'content-type': 'application/json',
      ...(method === 'POST' && { 'idempotency-key': randomUUID() }),
    };
    const request = { method, headers, body: body && JSON.stringify(body) };
    const writes = method !== 'GET';

    for (let tries = 0, first = this.turn++; ; tries++) {
      const answer = await attempt(`${inTurn(this.urls, first + tries)}/v1${path}`, request);
      if (answer?.ok) {
        if (writes) this.counts.acknowledged++;
        if (answer.replayed) this.counts.replayed++;
        return JSON.parse(answer.text) as T;
      }
      if (answer?.final) throw new Refusal(`${method} ${path} was refused: ${answer.text}`);
      if (tries >= MOST_REPEATS)
        throw new Error(`${method} ${path} keeps failing: ${answer?.text ?? 'no answer'}`);
      if (writes) this.counts.repeated++;
      await sleep(Math.min(50 * 2 ** tries, LONGEST_PAUSE));
      this.signal.throwIfAborted();
    }
  }

  /** With no key and no second try, for a request whose own ids make it safe to repeat. */
  async postOnce<T>(path: string, body: string): Promise<T> {
    const headers = { authorization: `Bearer ${this.apiKey}`, 'content-type': 'application/json' };
    const answer = await attempt(`${inTurn(this.urls, this.turn++)}/v1${path}`, {
      method: 'POST',
      headers,
      body,
    });
    if (!answer?.ok) throw new Error(`POST ${path} failed: ${answer?.text ?? 'no answer'}`);
    return JSON.parse(answer.text) as T;
  }

  /** Every page. */
  async list<T extends { id: string }>(path: string): Promise<T[]> {
    const all: T[] = [];
    for (let more = true; more;) {
      const last = all.at(-1);
      const url = `${path}?limit=100${last ? `&starting_after=${last.id}` : ''}`;
      const page = await this.send<{ data: T[]; has_more: boolean }>('GET', url);
      all.push(...page.data);
      more = page.has_more;
    }
    return all;
  }
}

/** Undefined if no whole answer came. */
async function attempt(url: string, request: RequestInit) {
  try {
    const response = await fetch(url, { ...request, signal: AbortSignal.timeout(REQUEST_TIMEOUT) });
    const { ok, status, headers } = response;
    const text = await response.text();
    const final = status < 500 && status !== 429 && !text.includes('idempotency_key_in_use');
    return { ok, final, text, replayed: headers.has('idempotent-replayed') };
  } catch {
    return undefined;
  }
}
