import { z } from 'zod';
import { wireAmount } from './amounts';
import { additionalData, keptDetails, safeText, type Notes } from './facts';

const common = z.object({ merchantReference: z.string().optional(), pspReference: z.string().optional() });

const verdict = common.extend({
  resultCode: z.enum(['Authorised', 'Refused', 'Error']),
  pspReference: z.string(),
  amount: wireAmount.optional(),
  refusalReason: z.string().nullish(),
  refusalReasonCode: z.string().nullish(),
  additionalData,
  threeDS2Result: additionalData,
  threeDS2ResponseData: additionalData,
});

/** Any other `resultCode` belongs to a flow that we never ask for, and so leaves the outcome unknown. */
export const paymentReply = z.discriminatedUnion('resultCode', [
  verdict,
  common.extend({ resultCode: z.enum(['Received', 'Pending', 'Cancelled']) }),
  common.extend({
    resultCode: z.literal('RedirectShopper'),
    action: z.object({ method: z.literal('GET').optional(), url: z.url({ protocol: /^https?$/ }) }),
  }),
]);

export type PaymentReply = z.infer<typeof paymentReply>;

/** An object's fields, under the names that they have in `additionalData`. */
const flattened = (name: string, fields: Record<string, unknown>) =>
  Object.fromEntries(Object.entries(fields).map(([key, value]) => [`threeds2.${name}.${key}`, value]));

export function notesOf(reply: PaymentReply): Notes {
  if (!('additionalData' in reply)) return { resultCode: reply.resultCode };
  const threeDs = {
    ...flattened('threeDS2Result', reply.threeDS2Result),
    ...flattened('threeDS2ResponseData', reply.threeDS2ResponseData),
  };
  return {
    authorisation: {
      event: 'AUTHORISATION',
      success: reply.resultCode === 'Authorised',
      ref: reply.pspReference,
      at: 0,
      amount: reply.amount,
      reason: reply.refusalReason ? safeText(reply.refusalReason) : undefined,
      refusalCode: reply.refusalReasonCode ?? undefined,
      details: keptDetails({ ...reply.additionalData, ...threeDs }),
    },
  };
}
