import { z } from 'zod';

const amount = z.strictObject({ currency: z.string().regex(/^[A-Z]{3}$/), value: z.int().min(0) });
const reference = z.string().min(1).max(80);
const merchantAccount = z.string();

const checkout = z.strictObject({
  merchantAccount,
  reference,
  amount,
  captureDelayHours: z.int().min(0).max(672).optional(),
  shopperReference: z.string().min(3).max(256).optional(),
  shopperEmail: z.string().max(256).optional(),
  recurringProcessingModel: z.enum(['CardOnFile', 'Subscription', 'UnscheduledCardOnFile']).optional(),
  merchantOrderReference: z.string().max(1000).optional(),
  metadata: z
    .record(z.string().max(20), z.string().max(80))
    .refine((pairs) => Object.keys(pairs).length <= 20, 'Metadata size exceeds limit')
    .optional(),
  threeDS2RequestData: z.object({ threeDSRequestorChallengeInd: z.string().optional() }).optional(),
});

export const paymentRequest = checkout.extend({
  returnUrl: z.url().max(1024),
  paymentMethod: z.strictObject({
    type: z.literal('scheme'),
    storedPaymentMethodId: z.string().max(64).optional(),
    networkPaymentReference: z.string().optional(),
    number: z.string().optional(),
    expiryMonth: z.string().optional(),
    expiryYear: z.string().optional(),
  }),
  shopperInteraction: z.enum(['Ecommerce', 'ContAuth']).default('Ecommerce'),
  storePaymentMethod: z.boolean().optional(),
  additionalData: z.record(z.string(), z.string()).default({}),
  authenticationData: z.object({ attemptAuthentication: z.enum(['always', 'never']).optional() }).optional(),
  channel: z.enum(['Web', 'iOS', 'Android']).optional(),
  browserInfo: z.object({ acceptHeader: z.string(), userAgent: z.string() }).optional(),
  origin: z
    .string()
    .max(80)
    .regex(/^https?:\/\/[^/]+$/)
    .optional(),
  shopperIP: z.string().max(50).optional(),
});
export type PaymentRequest = z.infer<typeof paymentRequest>;

export const linkRequest = checkout.extend({
  returnUrl: z.url().max(8000).optional(),
  description: z.string().max(280).optional(),
  allowedPaymentMethods: z.array(z.string()).optional(),
  manualCapture: z.boolean().optional(),
  storePaymentMethodMode: z.enum(['askForConsent', 'disabled', 'enabled']).optional(),
});
export type LinkRequest = z.infer<typeof linkRequest>;

export const linkUpdate = z.strictObject({ status: z.literal('expired') });
export const detailsRequest = z.strictObject({ details: z.object({ redirectResult: z.string() }) });
export const offerRequest = z.strictObject({ merchantAccount, amount: amount.optional() });
export const listQuery = z.strictObject({ merchantAccount, shopperReference: z.string() });

export const cancelRequest = z.strictObject({ merchantAccount, reference: reference.optional() });
export const technicalCancelRequest = cancelRequest.extend({ paymentReference: reference });
export const amountRequest = cancelRequest.extend({ amount });

/** What the ledger shows of who paid for what. */
export const purchaseOf = ({
  shopperReference,
  merchantOrderReference,
  metadata,
}: z.infer<typeof checkout>) => ({
  customer: shopperReference,
  description: metadata?.description,
  metadata: { ...metadata, ...(merchantOrderReference && { merchantOrderReference }) },
});
