import { createHash } from 'node:crypto';
import { periodAround, type Schedule } from '../../domain/calendar';
import type { Redemption } from '../../domain/invoicing/coupon';
import type { Money } from '../../domain/money';
import { REMINDER_LEAD } from '../../domain/next-step';
import type { Terms } from '../../domain/subscription';
import { after } from '../../domain/time';
import type { Customer, Price, PspAccount } from '../../platform/db/schema';

export type CustomerDetails = Partial<Pick<Customer, 'company' | 'address' | 'taxId' | 'taxStatus'>>;

/** The terms of a price, which has no id until the catalogue has it. */
export type PriceTerms = Pick<Price, 'name' | 'pricing' | 'taxCode' | 'taxInclusive'> & { id?: string };

/** Someone who has paid up to a date somewhere else. Has an `email`, an `externalId` or both. */
export interface Subscriber extends Money, Schedule {
  email?: string;
  externalId?: string;
  name?: string;
  details?: CustomerDetails;
  /** Empty until the provider has been asked for that of `pspCustomer`. */
  token: string;
  pspCustomer?: string;
  account: Pick<PspAccount, 'id' | 'provider'>;
  planId: string;
  /** Without one, it has a bare `amount`. */
  line?: { price: PriceTerms; quantity: number };
  coupon?: Redemption;
  taxRateIds?: string[];
  /** The first charge. It must be one of the schedule's boundaries. */
  paidThrough: Date;
  /** The time until then is a trial, which nobody has paid for. */
  trialing?: boolean;
  /** The file gives the trial's end, and not only a status. */
  hasTrialEnd?: boolean;
  endAt?: Date;
  cancelAtPeriodEnd?: boolean;
  /** The subscription's id in the old system. */
  sourceId?: string;
}

/** Leaves out the date, the price and the token, which change from one export to the next. */
export function keyOf({ sourceId, externalId, email, planId }: Partial<Subscriber>): string {
  const identity = sourceId ? [sourceId] : [externalId ?? email?.toLowerCase(), planId];
  return createHash('sha256').update(JSON.stringify(identity)).digest().toString('base64url', 0, 18);
}

export function termsOfSubscriber({ planId, amount, frequency, interval, line }: Subscriber): Terms {
  if (!line) return { planId, amount, frequency, interval, lines: null };
  const { id = null, name, pricing, taxCode, taxInclusive } = line.price;
  const lines = [{ price: id, name, quantity: line.quantity, pricing, meter: null, taxCode, taxInclusive }];
  return { planId, amount, frequency, interval, lines };
}

/** What the file decides of a subscription, as it stands before its first charge. */
export function factsOf(subscriber: Subscriber, now: Date) {
  const { currency, timeZone, anchorAt, paidThrough } = subscriber;
  const { start } = periodAround(subscriber, after(paidThrough, -1));
  return {
    ...termsOfSubscriber(subscriber),
    currency,
    timeZone,
    anchorAt,
    status: subscriber.hasTrialEnd ? ('trialing' as const) : ('active' as const),
    startAt: start,
    currentPeriodStart: start,
    nextItemAt: paidThrough,
    // A reminder that is already due was the old system's to send.
    remindedFor: after(paidThrough, -REMINDER_LEAD) <= now ? paidThrough : null,
    trialEnd: subscriber.trialing ? paidThrough : null,
    endAt: subscriber.endAt ?? null,
    cancelAtPeriodEnd: subscriber.cancelAtPeriodEnd ?? false,
    coupon: subscriber.coupon ?? null,
    taxRateIds: subscriber.taxRateIds ?? null,
  };
}
