import { z } from 'zod';

/** The parts of PayPal's replies that we read. Statuses are closed lists: a new one is an unknown outcome. */

const money = z.object({ currency_code: z.string(), value: z.string() });
const links = z.array(z.object({ rel: z.string(), href: z.string() })).default([]);
const customer = z.object({ id: z.string().optional() }).optional();

/** The scheme's ids of a charge. Mastercard's is unique only together with the date. */
const series = z.object({
  id: z.string(),
  date: z.string().optional(),
  network: z.string().optional(),
});

const transaction = z.object({
  id: z.string(),
  amount: money.optional(),
  custom_id: z.string().optional(),
  status_details: z.object({ reason: z.string().optional() }).optional(),
  processor_response: z
    .object({ response_code: z.string().optional(), payment_advice_code: z.string().optional() })
    .optional(),
  network_transaction_reference: series.partial().optional(),
  links,
  supplementary_data: z.object({ related_ids: z.object({ order_id: z.string().optional() }) }).optional(),
});

export const capture = transaction.extend({
  status: z.enum(['COMPLETED', 'PARTIALLY_REFUNDED', 'REFUNDED', 'PENDING', 'DECLINED', 'FAILED']),
});

export const authorization = transaction.extend({
  status: z.enum(['CREATED', 'PENDING', 'PARTIALLY_CAPTURED', 'CAPTURED', 'DENIED', 'VOIDED', 'EXPIRED']),
  expiration_time: z.coerce.date().optional(),
});

export const refund = transaction.extend({
  status: z.enum(['PENDING', 'COMPLETED', 'FAILED', 'CANCELLED']),
});

const attributes = z
  .object({ vault: z.object({ id: z.string().optional(), customer }).optional() })
  .optional();

const authentication = z.object({
  liability_shift: z.string().optional(),
  three_d_secure: z
    .object({ enrollment_status: z.string().optional(), authentication_status: z.string().optional() })
    .optional(),
});

const source = z.object({
  card: z
    .object({
      brand: z.string().optional(),
      last_digits: z.string().optional(),
      expiry: z.string().optional(),
      authentication_result: authentication.optional(),
      attributes,
    })
    .optional(),
  paypal: z.object({ attributes }).optional(),
});

const payments = z.object({
  authorizations: z.array(authorization).default([]),
  captures: z.array(capture).default([]),
  refunds: z.array(refund).default([]),
});

export const order = z.object({
  id: z.string(),
  status: z.enum(['CREATED', 'PAYER_ACTION_REQUIRED', 'APPROVED', 'SAVED', 'VOIDED', 'COMPLETED']),
  payment_source: source.optional(),
  purchase_units: z
    .array(
      z.object({
        reference_id: z.string().optional(),
        amount: money.optional(),
        payments: payments.optional(),
      }),
    )
    .default([]),
  links,
});

export const paymentToken = z.object({ id: z.string(), customer, payment_source: source });

export const paymentTokens = z.object({
  payment_tokens: z.array(paymentToken).default([]),
});

export const setupToken = z.object({
  id: z.string(),
  status: z.enum(['CREATED', 'PAYER_ACTION_REQUIRED', 'APPROVED', 'VAULTED', 'TOKENIZED']),
  customer,
  links,
});

export const dispute = z.object({
  dispute_id: z.string(),
  status: z.string(),
  reason: z.string().optional(),
  dispute_amount: money,
  dispute_outcome: z.object({ outcome_code: z.string().optional() }).optional(),
});

export const transactionPage = z.object({
  transaction_details: z.array(
    z.object({
      transaction_info: z.object({
        transaction_id: z.string(),
        transaction_event_code: z.string(),
        transaction_initiation_date: z.coerce.date().optional(),
        transaction_amount: money.optional(),
        paypal_reference_id: z.string().optional(),
        invoice_id: z.string().optional(),
        custom_field: z.string().optional(),
      }),
    }),
  ),
  total_pages: z.number(),
  last_refreshed_datetime: z.coerce.date(),
});

export type Amount = z.infer<typeof money>;
export type Authentication = z.infer<typeof authentication>;
export type Authorization = z.infer<typeof authorization>;
export type Capture = z.infer<typeof capture>;
export type Dispute = z.infer<typeof dispute>;
export type Order = z.infer<typeof order>;
export type Payments = z.infer<typeof payments>;
export type PaymentToken = z.infer<typeof paymentToken>;
export type Refund = z.infer<typeof refund>;
export type SetupToken = z.infer<typeof setupToken>;
export type ReportRow = z.infer<typeof transactionPage>['transaction_details'][number]['transaction_info'];
export type Source = z.infer<typeof source>;

/** The adapter's notes on a payment. */
export const paymentNotes = z.object({
  /** The payment token that the order names, or that the set-up produced. */
  vaultId: z.string().optional(),
  authorizationId: z.string().optional(),
  captureId: z.string().optional(),
  /** When we last asked PayPal to complete the approved order, in epoch milliseconds. */
  completingAt: z.number().optional(),
  /** The latest attempt to capture the hold, and how many captures had failed before it. */
  captureAttempt: z.number().optional(),
  failedBefore: z.number().default(0),
  /** A decline that came as an error reply, of which the order keeps no trace. */
  refusal: z.string().optional(),
  /** PayPal cannot cancel an unpaid order, so we remember never to complete it. */
  abandoned: z.boolean().default(false),
  /** The tokens that the customer had before this payment saved one. */
  earlierTokens: z.array(z.string()).default([]),
  /** What has been reported as a refund, and as a reversal with no dispute. */
  refundIds: z.array(z.string()).default([]),
  reversalIds: z.array(z.string()).default([]),
});

/** The adapter's notes on a method. */
export const methodNotes = z.object({
  customerId: z.string().optional(),
  series: series.optional(),
  /** For a token that is still to come: since when, and which ones it is not. */
  promisedAt: z.number().default(0),
  earlierTokens: z.array(z.string()).default([]),
});

/** The `data` of a notice. */
export const noticeFacts = z.object({
  orderId: z.string().optional(),
  captureId: z.string().optional(),
  refundId: z.string().optional(),
  disputeId: z.string().optional(),
  tokenId: z.string().optional(),
  reversalId: z.string().optional(),
  reversed: money.optional(),
});
