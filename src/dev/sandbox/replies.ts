import { setTimeout as sleep } from 'node:timers/promises';
import type { Request, RequestHandler } from 'express';
import type { Store } from './store';

export interface Reply {
  status: number;
  /** A string is sent as it is, anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
  /** Set by faults: the reply is held back, or the connection is cut in its place. */
  heldMs?: number;
  lost?: boolean;
  /** Set by a fault: the error came once the work had begun, so its idempotency key keeps it. */
  kept?: boolean;
}

export type Handler = (request: Request<Record<string, string>>) => Reply | Promise<Reply>;

/** Thrown to answer from deep inside a handler. */
export class Refusal extends Error {
  constructor(readonly reply: Reply) {
    super(`Refused with ${reply.status}`);
  }
}

export async function replyOf(act: () => Reply | Promise<Reply>): Promise<Reply> {
  try {
    return await act();
  } catch (error) {
    if (error instanceof Refusal) return error.reply;
    throw error;
  }
}

/** Never keeps the process alive. */
export const pause = (ms: number): Promise<void> => sleep(ms, undefined, { ref: false });

export function serve(store: Store, handler: Handler): RequestHandler<Record<string, string>> {
  return async (request, response) => {
    const { status, body, headers = {}, heldMs, lost } = await replyOf(() => handler(request));
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    store.flush();
    if (heldMs) await pause(heldMs);
    if (lost) return void request.socket.destroy();
    if (typeof body === 'object') response.type('json');
    response.status(status).set(headers).send(text);
  };
}
