import { createHash } from 'node:crypto';
import type { Schedule } from '../../domain/calendar';
import type { Money } from '../../domain/money';
import type { PspAccount } from '../../platform/db/schema';

/** Someone who has paid up to a date somewhere else. Has an `email`, an `externalId` or both. */
export interface Subscriber extends Money, Schedule {
  email?: string;
  externalId?: string;
  name?: string;
  token: string;
  account: Pick<PspAccount, 'id' | 'provider'>;
  planId: string;
  /** The first charge. It must be one of the schedule's boundaries. */
  paidThrough: Date;
  /** The time until then is a trial, which nobody has paid for. */
  trialing?: boolean;
  /** The subscription's id in the old system. */
  sourceId?: string;
}

/** Leaves out the date, the price and the token, which change from one export to the next. */
export function keyOf({ sourceId, externalId, email, planId }: Subscriber): string {
  const identity = sourceId ? [sourceId] : [externalId ?? email?.toLowerCase(), planId];
  return createHash('sha256').update(JSON.stringify(identity)).digest().toString('base64url', 0, 18);
}
