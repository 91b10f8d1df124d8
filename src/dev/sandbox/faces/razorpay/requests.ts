import { z } from 'zod';
import { exponentOf, isCurrency } from '../../../../domain/money';
import { Refusal, type Reply } from '../../replies';

export function errorReply(status: number, description: string, reason = 'NA'): Reply {
  const code = status >= 500 ? 'SERVER_ERROR' : 'BAD_REQUEST_ERROR';
  return { status, body: { error: { code, description, source: 'NA', step: 'NA', reason, metadata: {} } } };
}

export const badRequest = (description: string, reason = 'input_validation_failed') =>
  new Refusal(errorReply(400, description, reason));

export function existing<Row>(row: Row | undefined): Row {
  if (row === undefined) throw badRequest('There is nothing with this id');
  return row;
}

export function read<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw badRequest(`${issue?.path.join('.')}: ${issue?.message}`);
}

const notes = z.record(z.string(), z.string().max(256)).optional();
const receipt = z.string().max(40).optional();
const name = z.string().regex(/^[a-z\d .'/@()]{3,50}$/i);
const contacts = { email: z.email(), contact: z.string().regex(/^\+?\d{8,15}$/) };
const mandate = {
  max_amount: z.int().min(100),
  expire_at: z.int(),
  frequency: z.enum(['weekly', 'monthly', 'yearly', 'as_presented']),
};

export const money = z
  .strictObject({ amount: z.int().min(1), currency: z.string().refine(isCurrency, { abort: true }) })
  .refine(({ amount, currency }) => currency !== 'INR' || amount >= 100, 'The least amount is INR 1.00')
  .refine(
    ({ amount, currency }) => exponentOf(currency) < 3 || amount % 10 === 0,
    'The last decimal must be 0',
  );

const link = money.safeExtend({ description: z.string(), expire_by: z.int().optional(), notes });

export const customerRequest = z
  .strictObject({ name, ...contacts, fail_existing: z.enum(['0', '1']) })
  .partial();

export const orderRequest = money.safeExtend({
  receipt,
  notes,
  payment_capture: z.boolean().default(true),
  customer_id: z.string().optional(),
  method: z.literal('card').optional(),
  token: z.strictObject(mandate).optional(),
});

export const debitRequest = money.safeExtend({
  ...contacts,
  order_id: z.string(),
  customer_id: z.string(),
  token: z.string(),
  recurring: z.literal(true),
  notes,
});

export const paymentLinkRequest = link.safeExtend({
  callback_url: z.url(),
  callback_method: z.literal('get'),
  notify: z.strictObject({ sms: z.boolean(), email: z.boolean() }).optional(),
});

export const registrationRequest = link.safeExtend({
  type: z.literal('link'),
  customer: z.strictObject({ name, ...contacts }),
  subscription_registration: z.strictObject({ method: z.literal('card'), ...mandate }),
  sms_notify: z.boolean().optional(),
  email_notify: z.boolean().optional(),
});

export const refundRequest = z.strictObject({ amount: z.int().min(1).optional(), receipt });
export const pageRequest = z.object({
  count: z.coerce.number().int().min(1).max(100).default(10),
  skip: z.coerce.number().int().min(0).default(0),
  receipt: z.string().optional(),
});
