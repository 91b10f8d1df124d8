import { after, HOUR, MINUTE, SECOND } from './time';

export interface SendHistory {
  firstSentAt: Date | null;
  /** The last moment at which we were still waiting for the latest send. */
  sentUntil: Date | null;
}

export interface ProviderMemory {
  idempotencySeconds: number;
  lookupLagSeconds: number | null;
}

/** Room for the call itself, and for the provider's clock. */
const KEY_MARGIN = 5 * MINUTE;

/** Hearing of the first send is better than relying on a key. */
const WEBHOOK_HEAD_START = 2 * SECOND;

/**
 * What follows when a provider shows no trace of something that we may have sent. The lag must have passed
 * when the lookup began, at `lookedAt`: one that was too early proves nothing, however late we read its answer.
 */
export function meaningOfAbsence(
  { firstSentAt, sentUntil }: SendHistory,
  { idempotencySeconds, lookupLagSeconds }: ProviderMemory,
  now: Date,
  lookedAt = now,
): 'never_arrived' | 'same_key_is_safe' | 'too_early_to_tell' | 'cannot_tell' {
  if (!firstSentAt || !sentUntil) return 'never_arrived';
  if (lookupLagSeconds !== null && lookedAt >= after(sentUntil, lookupLagSeconds * SECOND))
    return 'never_arrived';
  if (now < after(sentUntil, WEBHOOK_HEAD_START)) return 'too_early_to_tell';
  if (now < after(firstSentAt, idempotencySeconds * SECOND - KEY_MARGIN)) return 'same_key_is_safe';
  return lookupLagSeconds === null ? 'cannot_tell' : 'too_early_to_tell';
}

const PACES = {
  /** After a fault. */
  retrying: { first: SECOND / 2, longest: 5 * MINUTE },
  /** In case no webhook comes. */
  polling: { first: SECOND, longest: HOUR },
  /** As `polling`, for a bank debit, which takes days. */
  slow: { first: HOUR, longest: HOUR },
  /** Until an account is mended, which may happen at the provider. */
  held: { first: 0.9 * MINUTE, longest: 0.9 * MINUTE },
};

export type Pace = keyof typeof PACES;

/** Exponential backoff. `jitter`, from 0 to 1, spreads a burst that failed together. */
export function backoff(pace: Pace, tries: number, jitter: number): number {
  const { first, longest } = PACES[pace];
  return Math.min(first * 1.5 ** tries, longest) * (1 + jitter / 4);
}
