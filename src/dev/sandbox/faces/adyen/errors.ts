import type { z } from 'zod';
import { Refusal, type Reply } from '../../replies';

export const serviceError = (
  status: number,
  errorCode: string,
  message: string,
  errorType = 'validation',
): Reply => ({
  status,
  body: { status, errorCode, message, errorType },
});

export const refuse = (...error: Parameters<typeof serviceError>) => new Refusal(serviceError(...error));

/** Marks an error that had no effect, and is not stored under its idempotency key. */
export const transient = (reply: Reply): Reply => ({ ...reply, headers: { 'transient-error': 'true' } });

/** Despite its status it charges nothing, and like any other lasting error it is stored under its key. */
export const noAcquirer = (currency: string): Reply =>
  serviceError(
    500,
    '905_1',
    `Could not find an acquirer account for the provided txvariant (visa), currency (${currency}), and action (AUTH).`,
    'configuration',
  );

export function errorReply(status: 429 | 500 | 503): Reply {
  if (status === 429) return serviceError(429, '705', 'Too many requests', 'security');
  if (status === 500) return serviceError(500, '000', 'An internal error occurred', 'internal');
  return transient(serviceError(503, '703', 'A required resource is temporarily unavailable', 'internal'));
}

export function validated<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw refuse(
    400,
    '702',
    `Structure of the request is invalid at ${issue?.path.join('.')}: ${issue?.message}`,
  );
}
