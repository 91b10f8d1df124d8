import { z } from 'zod';

const text = z.string().nullish();

/** Empty notes arrive as `[]`. */
export const Notes = z.looseObject({ reference: z.string().optional() }).catch({});

export const Entity = z.object({ id: z.string() });
export const Order = Entity.extend({ receipt: text, attempts: z.number() });
/** A customer, or a payment with what its payer typed. */
export const Contacts = Entity.extend({ email: text, contact: text });
export const Deleted = z.object({ deleted: z.literal(true) });
export const Accepted = z.object({ razorpay_payment_id: z.string() });

export const Payment = Entity.extend({
  status: z.enum(['created', 'authorized', 'captured', 'refunded', 'failed']),
  amount: z.int(),
  captured: z.boolean(),
  customer_id: text,
  token_id: text,
  error_reason: text,
  error_description: text,
  created_at: z.number(),
});

/** A registration link (`inv_…`) has its order from the start, a payment link (`plink_…`) once it is tried. */
export const Link = Entity.extend({
  status: z.enum(['created', 'issued', 'paid', 'cancelled', 'expired']),
  short_url: z.string(),
  order_id: text,
  customer_id: text,
});

export const Token = Entity.extend({
  method: z.string(),
  recurring: z.boolean(),
  max_amount: z.number().nullish(),
  expired_at: z.number().nullish(),
  recurring_details: z.object({ status: text }).nullish(),
  card: z
    .object({
      last4: text,
      network: text,
      expiry_month: z.coerce.number().optional().catch(undefined),
      expiry_year: z.coerce.number().optional().catch(undefined),
    })
    .nullish(),
});

export const Refund = Entity.extend({
  status: z.enum(['pending', 'processed', 'failed']),
  amount: z.int(),
  receipt: text,
});

export const Dispute = Entity.extend({
  status: z.enum(['open', 'under_review', 'won', 'lost', 'closed']),
  amount: z.int(),
  amount_deducted: z.int(),
  reason_code: text,
});

export const Problem = z.object({
  error: z.object({
    code: z.string(),
    description: z.string(),
    reason: text,
    metadata: z.object({ payment_id: text }).optional().catch(undefined),
  }),
});

/** What we keep in `PspPayment.state`. */
export const Progress = z.object({
  /** Razorpay has accepted a debit on the order. */
  debitId: z.string().optional(),
  linkId: z.string().optional(),
  /** The order is for Razorpay Checkout, and only we capture it. */
  checkout: z.boolean().optional(),
  /** When we last asked Razorpay to capture that order, in epoch milliseconds. */
  capturingAt: z.number().optional(),
  abandoned: z.boolean().optional(),
});

export type Contacts = z.infer<typeof Contacts>;
export type Payment = z.infer<typeof Payment>;
export type Link = z.infer<typeof Link>;
export type Token = z.infer<typeof Token>;
export type Refund = z.infer<typeof Refund>;
export type Dispute = z.infer<typeof Dispute>;
