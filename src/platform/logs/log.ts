import { DrizzleQueryError } from 'drizzle-orm';
import { pino, type DestinationStream, type Logger } from 'pino';
import { redactCardNumbers } from '../../domain/card-numbers';

const EMAIL_ADDRESS = /[^\s@<>"'(]{1,64}@[\p{L}\d.-]+\.\p{L}{2,}/gu;

/** For text that others wrote, such as a provider's error message. */
export const scrub = (text: string): string =>
  redactCardNumbers(text.slice(0, 4000)).replace(EMAIL_ADDRESS, '[e-mail]');

/** Keeps chosen fields only. A failed query's own message and detail quote its values, so they never get through. */
export function describeError(thrown: unknown): {
  type: string;
  message: string;
  code?: string;
  stack?: string;
} {
  const error = thrown instanceof DrizzleQueryError ? thrown.cause : thrown;
  if (typeof error !== 'object' || error === null) return { type: 'Error', message: scrub(String(error)) };
  const { name = 'Error', message = '', code, stack } = error as Partial<NodeJS.ErrnoException>;
  return { type: name, message: scrub(message || String(code)), code, stack: stack && scrub(stack) };
}

export const createLog = (level: string, destination?: DestinationStream): Logger =>
  pino(
    {
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    destination,
  );
