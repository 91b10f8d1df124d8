import { z } from 'zod';
import { redactCardNumbers } from '../../../domain/card-numbers';
import { redacted } from '../../transport/http';
import { wireAmount } from './amounts';

/** The fields of `additionalData` that we keep. The rest can hold the shopper's name and address. */
const KEPT = [
  'tokenization.storedPaymentMethodId',
  'networkTxReference',
  'transactionLinkId',
  'refusalReasonRaw',
  'merchantAdviceCode',
  'chargebackReasonCode',
  'eci',
  'threeDSVersion',
  'liabilityShift',
  'dsTransID',
  'threeDOfferedResponse',
  'threeDAuthenticatedResponse',
] as const;

/** One thing that Adyen has told us about a payment, in a reply or in a webhook. */
export const fact = z.object({
  /** A webhook's `eventCode`. */
  event: z.string(),
  success: z.boolean(),
  /** The id of the authorisation, capture, refund or dispute. */
  ref: z.string(),
  /** The authorisation that a modification belongs to. */
  paymentRef: z.string().optional(),
  reference: z.string().optional(),
  /** Epoch milliseconds. */
  at: z.number(),
  amount: wireAmount.optional(),
  reason: z.string().optional(),
  refusalCode: z.string().optional(),
  details: z.partialRecord(z.enum(KEPT), z.string()),
});

export type Fact = z.infer<typeof fact>;

/** What we note in `PspPayment.state`, since Adyen will not tell us again. */
export const notes = z.object({
  /** The last `resultCode` that was no verdict on the card. */
  resultCode: z.string().optional(),
  authorisation: fact.optional(),
  linkId: z.string().optional(),
  linkWithdrawn: z.boolean().optional(),
  capture: z.object({ ref: z.string(), attempt: z.number() }).optional(),
  cancellationRef: z.string().optional(),
});

export type Notes = z.infer<typeof notes>;

export const additionalData = z.record(z.string(), z.unknown()).default({});

export function keptDetails(data: Record<string, unknown>): Fact['details'] {
  const present = KEPT.flatMap((name) => {
    const value = data[name];
    return typeof value === 'string' && value !== '' && value !== 'N/A' ? [[name, value] as const] : [];
  });
  return Object.fromEntries(present);
}

export const safeText = (text: string): string => redacted(redactCardNumbers(text), []);

/** Adyen may repeat an event with another outcome, and the later one wins. A tie goes to the failure. */
export function latestOfEach(facts: Fact[]): Fact[] {
  const oldestFirst = facts.toSorted(
    (a, b) =>
      a.at - b.at ||
      Number(b.success) - Number(a.success) ||
      JSON.stringify(a).localeCompare(JSON.stringify(b)),
  );
  return [...new Map(oldestFirst.map((each) => [`${each.event} ${each.ref}`, each])).values()];
}

export const ofEvents = (facts: Fact[], ...events: string[]): Fact[] =>
  facts.filter(({ event }) => events.includes(event));
