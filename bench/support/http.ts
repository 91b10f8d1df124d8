import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../src/domain/time';
import { inTurn } from './random';

/** Longer than the API waits for a first outcome, and shorter than a long freeze. */
const REQUEST_TIMEOUT = 8 * SECOND;
const MOST_REPEATS = 120;
const LONGEST_PAUSE = 2 * SECOND;
/** Conflicts that a client is told to try again after. */
const PASSING = /idempotency_key_in_use|restore_under_way/;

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

  send<T>(method: Method, path: string, body?: object): Promise<T> {
    const key = method === 'POST' && { 'idempotency-key': randomUUID() };
    return this.call(method, path, body && JSON.stringify(body), { ...key });
  }

  /** With no key, for a request whose own ids make it safe to repeat. */
  upload<T>(path: string, body: string, type = 'application/json'): Promise<T> {
    return this.call('POST', path, body, { 'content-type': type });
  }

  /** As a customer's browser would: a page, or with `form` what that leads to. */
  browse(path: string, form?: URLSearchParams) {
    return this.untilAnswered(path, { method: form ? 'POST' : 'GET', body: form, redirect: 'manual' });
  }

  private async call<T>(method: Method, path: string, body: string | undefined, own: object): Promise<T> {
    const headers = { authorization: `Bearer ${this.apiKey}`, 'content-type': 'application/json', ...own };
    return JSON.parse((await this.untilAnswered(`/v1${path}`, { method, headers, body })).text) as T;
  }

  private async untilAnswered(path: string, request: RequestInit) {
    const { method } = request;
    const writes = method !== 'GET';
    for (let tries = 0, first = this.turn++; ; tries++) {
      const answer = await attempt(`${inTurn(this.urls, first + tries)}${path}`, request);
      if (answer?.ok) {
        if (writes) this.counts.acknowledged++;
        if (answer.replayed) this.counts.replayed++;
        return { ...answer, repeated: tries > 0 };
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
      const url = `${path}${path.includes('?') ? '&' : '?'}limit=100${last ? `&starting_after=${last.id}` : ''}`;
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
    const { status, headers } = response;
    const text = await response.text();
    const ok = status < 400;
    const final = status < 500 && status !== 429 && !PASSING.test(text);
    return {
      ok,
      final,
      text,
      replayed: headers.has('idempotent-replayed'),
      location: headers.get('location'),
    };
  } catch {
    return undefined;
  }
}
