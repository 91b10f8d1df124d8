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
  'disputeStatus',
  'eci',
  'cavv',
  'xid',
  'threeDSVersion',
  'liabilityShift',
  'dsTransID',
  'threeDSServerTransID',
  'acsTransID',
  'transStatusReason',
  'threeDOfferedResponse',
  'threeDAuthenticatedResponse',
] as const;

const RESULT = 'threeds2.threeDS2Result.';

/** Where else Adyen puts them, depending on the account's settings and the flow. */
const OTHER_NAMES: Partial<Record<(typeof KEPT)[number], string[]>> = {
  'tokenization.storedPaymentMethodId': ['recurring.recurringDetailReference'],
  eci: [`${RESULT}eci`],
  cavv: [`${RESULT}authenticationValue`],
  threeDSVersion: [`${RESULT}messageVersion`],
  dsTransID: [`${RESULT}dsTransID`],
  threeDSServerTransID: [`${RESULT}threeDSServerTransID`, 'threeds2.threeDSServerTransID'],
  acsTransID: ['threeds2.threeDS2ResponseData.acsTransID'],
  transStatusReason: [`${RESULT}transStatusReason`],
  threeDAuthenticatedResponse: [`${RESULT}transStatus`],
};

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
  /** Whose wallet the link saves into. */
  shopper: z.string().optional(),
  linkWithdrawn: z.boolean().optional(),
  capture: z.object({ ref: z.string(), attempt: z.number() }).optional(),
  cancellationRef: z.string().optional(),
  /** The charge was refused for a token that the shopper's list lacks too. */
  tokenGone: z.boolean().optional(),
});

export type Notes = z.infer<typeof notes>;

export const additionalData = z.record(z.string(), z.unknown()).default({});

const isStated = (value: unknown): value is string =>
  typeof value === 'string' && !['', 'N/A'].includes(value);

export function keptDetails(data: Record<string, unknown>): Fact['details'] {
  const present = KEPT.flatMap((name) => {
    const value = [name, ...(OTHER_NAMES[name] ?? [])].map((key) => data[key]).find(isStated);
    return value ? [[name, value] as const] : [];
  });
  return Object.fromEntries(present);
}

export const safeText = (text: string, secrets: string[] = []): string =>
  redacted(redactCardNumbers(text), secrets);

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
