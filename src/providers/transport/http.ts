import type { z } from 'zod';
import { InvalidWebhook, ProviderFault } from './faults';

/** Passed to every operation. One deadline covers all the requests that the operation makes. */
export interface Call {
  /** Epoch milliseconds. No request may start after it, and none may outlast it. */
  deadline: number;
}

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  headers: Record<string, string>;
  body?: string;
}

export interface HttpReply {
  status: number;
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  text: string;
}

/** Errors that can only arise before the first byte of a request is written. */
const NEVER_CONNECTED = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT']);

/** Milliseconds left. Refuses to go on past the deadline, as a process that was frozen would. */
export function timeLeft(call: Call): number {
  const left = call.deadline - Date.now();
  if (left > 0) return left;
  throw new ProviderFault('not_sent', { code: 'deadline', message: 'The time for this call ran out' });
}

function transportFault(error: unknown): ProviderFault {
  const code = errorCode(error);
  return NEVER_CONNECTED.has(code)
    ? new ProviderFault('not_sent', { code: 'unreachable', message: `Could not connect (${code})` })
    : new ProviderFault('unknown', { code: 'no_reply', message: `No reply came (${code})` });
}

function errorCode(error: unknown): string {
  if (typeof error !== 'object' || error === null) return 'error';
  if ('code' in error && typeof error.code === 'string') return error.code;
  if ('cause' in error && error.cause) return errorCode(error.cause);
  return 'name' in error ? String(error.name) : 'error';
}

/** Sends once: no retry and no redirect. Any status is a reply; a transport failure is a `ProviderFault`. */
export async function send({ url, ...request }: HttpRequest, call: Call): Promise<HttpReply> {
  const signal = AbortSignal.timeout(timeLeft(call));
  try {
    const response = await fetch(url, { ...request, signal, redirect: 'manual' });
    const headers = Object.fromEntries(response.headers);
    return { status: response.status, headers, text: await response.text() };
  } catch (error) {
    throw transportFault(error);
  }
}

/** The body as JSON, or undefined if it is not JSON. */
export function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const MAX_FORM_FIELDS = 1000;
export const MAX_FORM_BYTES = 128 * 1024;

/** A webhook's body, which a stranger may have written. */
export function formOf(body: Buffer): URLSearchParams {
  if (body.length > MAX_FORM_BYTES)
    throw new InvalidWebhook(`The form has more than ${MAX_FORM_BYTES} bytes`);
  const text = body.toString();
  if (text.split('&', MAX_FORM_FIELDS + 1).length > MAX_FORM_FIELDS)
    throw new InvalidWebhook(`The form has more than ${MAX_FORM_FIELDS} fields`);
  return new URLSearchParams(text);
}

export const basicAuth = (user: string, password: string): string =>
  `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;

/** A reply that we do not recognise is an unknown outcome. The fault names the field, never its value. */
export function readReply<T>(provider: string, schema: z.ZodType<T>, reply: HttpReply): T {
  const result = schema.safeParse(jsonOf(reply.text));
  if (result.success) return result.data;
  const field = result.error.issues[0]?.path.join('.') || 'the body';
  throw new ProviderFault('unknown', {
    code: 'unrecognised_reply',
    message: `${provider} sent a reply that we do not recognise, at ${field}`,
    httpStatus: reply.status,
  });
}

/** A provider's error text may quote what it refused: a secret, an e-mail address or a phone number. */
export const redacted = (text: string, secrets: string[]): string =>
  secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text)
    .slice(0, 300)
    .replace(/\S+@\S+|\+?\d{8,}/g, '[hidden]');
