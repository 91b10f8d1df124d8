import { z } from 'zod';
import { exponentOf, isCurrency } from '../../../../domain/money';
import { Refusal, type Handler, type Reply } from '../../replies';

export function errorReply(status: number, description: string, reason = 'NA'): Reply {
  const code = status >= 500 ? 'SERVER_ERROR' : 'BAD_REQUEST_ERROR';
  return { status, body: { error: { code, description, source: 'NA', step: 'NA', reason, metadata: {} } } };
}

export const badRequest = (description: string, reason = 'input_validation_failed') =>
  new Refusal(errorReply(400, description, reason));

export function existing<Row>(row: Row | undefined): Row {
  if (row === undefined) throw badRequest('The id provided does not exist');
  return row;
}

export function read<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw badRequest(`${issue?.path.join('.')}: ${issue?.message}`);
}

const storable = z.string().regex(/^[^\u{10000}-\u{10ffff}]*$/u, 'It contains invalid characters');
const description = storable.max(255);
const notes = z
  .record(storable.max(255), storable.max(256))
  .refine((pairs) => Object.keys(pairs).length <= 15, 'Notes should not have more than 15 keys')
  .optional();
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

const link = money.safeExtend({ description, expire_by: z.int().optional(), notes });

export const customerRequest = z
  .strictObject({ name, ...contacts, fail_existing: z.enum(['0', '1']) })
  .partial();

export const orderRequest = money.safeExtend({
  receipt,
  notes,
  payment_capture: z.boolean().default(true),
  payment: z
    .strictObject({
      capture: z.literal('manual'),
      capture_options: z.strictObject({
        manual_expiry_period: z.int().max(7200),
        refund_speed: z.literal('normal'),
      }),
    })
    .optional(),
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
  description: description.optional(),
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
  from: z.coerce.number().int().default(0),
});

export type Request = Parameters<Handler>[0];
/** Adds a route below `/v1` that needs the account's key. */
export type Route = (
  method: 'get' | 'post' | 'put' | 'delete',
  path: string,
  answer: (request: Request, account: string) => ReturnType<Handler>,
) => void;
