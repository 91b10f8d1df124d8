import { z } from 'zod';
import { wireAmount } from './amounts';
import { additionalData, keptDetails, safeText, type Notes } from './facts';

const common = z.object({ merchantReference: z.string().optional(), pspReference: z.string().optional() });

const verdict = common.extend({
  resultCode: z.enum(['Authorised', 'Refused', 'Error']),
  pspReference: z.string(),
  amount: wireAmount.optional(),
  refusalReason: z.string().optional(),
  refusalReasonCode: z.string().optional(),
  additionalData,
  threeDS2Result: z.record(z.string(), z.unknown()).default({}),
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

export const modificationReply = z.object({ pspReference: z.string(), status: z.literal('received') });

export const linkReply = z.object({
  id: z.string(),
  url: z.url({ protocol: /^https?$/ }),
  status: z.enum(['active', 'paymentPending', 'completed', 'paid', 'expired']),
});

export type Link = z.infer<typeof linkReply>;

export function notesOf(reply: PaymentReply): Notes {
  if (!('additionalData' in reply)) return { resultCode: reply.resultCode };
  const { eci, dsTransID, messageVersion, transStatus } = reply.threeDS2Result;
  const threeDs = {
    eci,
    dsTransID,
    threeDSVersion: messageVersion,
    threeDAuthenticatedResponse: transStatus,
  };
  return {
    authorisation: {
      event: 'AUTHORISATION',
      success: reply.resultCode === 'Authorised',
      ref: reply.pspReference,
      at: 0,
      amount: reply.amount,
      reason: reply.refusalReason && safeText(reply.refusalReason),
      refusalCode: reply.refusalReasonCode,
      details: { ...keptDetails(threeDs), ...keptDetails(reply.additionalData) },
    },
  };
}
