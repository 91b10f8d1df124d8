import type { z } from 'zod';
import { Refusal } from './replies';

/** How the sandbox's own routes, as opposed to a provider's, refuse a request. */
export function problem(status: number, detail: string, param?: string): Refusal {
  const headers = { 'content-type': 'application/problem+json' };
  return new Refusal({ status, headers, body: { status, detail, param } });
}

export function parse<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const param = (issue?.code === 'unrecognized_keys' ? issue.keys[0] : issue?.path.join('.')) || undefined;
  throw problem(400, `${param ?? 'The request'}: ${issue?.message}`, param);
}

export function found<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw problem(404, `There is no such ${what}`);
  return value;
}
