import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { exponentOf, fromDecimal, isCurrency, toDecimal } from '../../../../domain/money';
import { Refusal, type Reply } from '../../replies';

export const DOCUMENTATION = { href: 'https://docs.mollie.com/', type: 'text/html' };

export const hal = (status: number, body: object): Reply => ({
  status,
  body,
  headers: { 'content-type': 'application/hal+json' },
});

export const errorReply = (status: number, detail: string, field?: string): Reply =>
  hal(status, {
    status,
    title: STATUS_CODES[status],
    detail,
    field,
    _links: { documentation: DOCUMENTATION },
  });

export const invalid = (detail: string, field?: string) => new Refusal(errorReply(422, detail, field));

export function existing<Row>(row: Row | undefined, what: string): Row {
  if (row === undefined) throw new Refusal(errorReply(404, `There is no such ${what}`));
  return row;
}

export const gone = (what: string) => new Refusal(errorReply(410, `The ${what} is no longer available`));

export function read<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw invalid(issue?.message ?? 'The request is not valid', issue?.path.join('.'));
}

const money = z
  .strictObject({ currency: z.string().refine(isCurrency, 'Unknown currency'), value: z.string() })
  .transform(({ currency, value }, context) => {
    const amount = fromDecimal(value, exponentOf(currency));
    if (amount !== undefined && toDecimal(amount, exponentOf(currency)) === value)
      return { amount, currency };
    context.addIssue("The value needs exactly the currency's decimals");
    return z.NEVER;
  });

const metadata = z
  .looseObject({ reference: z.string().optional() })
  .refine((pairs) => Buffer.byteLength(JSON.stringify(pairs)) <= 1024, 'The metadata is too large')
  .optional();

export const customerRequest = z.strictObject({
  name: z.string().optional(),
  email: z.email().optional(),
  metadata,
});

export const paymentRequest = z.strictObject({
  amount: money,
  description: z.string().min(1),
  redirectUrl: z.url().optional(),
  webhookUrl: z.url().optional(),
  metadata,
  method: z.enum(['creditcard', 'ideal', 'bancontact', 'directdebit']).optional(),
  captureMode: z.enum(['automatic', 'manual']).default('automatic'),
  sequenceType: z.enum(['oneoff', 'first', 'recurring']).default('oneoff'),
  customerId: z.string().optional(),
  mandateId: z.string().optional(),
});

export const captureRequest = z.strictObject({ amount: money.optional(), metadata });
export const refundRequest = z.strictObject({ amount: money, description: z.string().optional(), metadata });
export const methodsRequest = z.object({
  sequenceType: paymentRequest.shape.sequenceType,
  amount: money.default({ amount: 1000, currency: 'EUR' }),
});
export const pageRequest = z.object({
  from: z.string().optional(),
  limit: z.coerce.number().int().min(1).max(250).default(50),
});

export type PaymentRequest = z.infer<typeof paymentRequest>;
