import type { z } from 'zod';
import { invalidField, missingField, Problem } from '../errors/problems';

/** Parses a caller's input, or refuses it by the name of the first field that is wrong. */
export function parseInput<T>(schema: z.ZodType<T>, input: unknown, within: string[] = []): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt field also leaves one missing, and the misspelling is the cause.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...within, ...(issue?.path ?? []).map(String)];
  if (issue?.code === 'unrecognized_keys') {
    const param = [...path, issue.keys[0]?.slice(0, 100)].join('.');
    throw new Problem(400, 'unknown_field', `${param} is not a field of this request.`, param);
  }
  const param = path.join('.').slice(0, 200);
  if (!param) throw new Problem(400, 'invalid_body', `The request is not valid: ${issue?.message}.`);
  if (issue?.code !== 'custom' && valueAt(input, issue?.path ?? []) === undefined) {
    throw missingField(param);
  }
  throw invalidField(param, String(issue?.message));
}

const valueAt = (input: unknown, path: PropertyKey[]): unknown =>
  path.reduce<unknown>((value, key) => Reflect.get(Object(value), key), input);
