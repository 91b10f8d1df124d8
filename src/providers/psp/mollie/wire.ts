import { z } from 'zod';
import { exponentOf, fromDecimal, toDecimal, type Money } from '../../../domain/money';

export const wireAmount = ({ amount, currency }: Money) => ({
  currency,
  value: toDecimal(amount, exponentOf(currency)),
});

/** Read as ISO minor units. */
export const money = z
  .object({ currency: z.string(), value: z.string() })
  .transform(({ currency, value }) => ({ currency, amount: fromDecimal(value, exponentOf(currency)) }))
  .pipe(z.object({ currency: z.string(), amount: z.number() }));
const amount = money.transform((sum) => sum.amount);

/** The merchant, and other software on the same account, may put anything here. */
const metadata = z
  .looseObject({ reference: z.string().optional(), attempt: z.number().optional().catch(undefined) })
  .catch({});
const text = z.string().nullish();

export const Created = z.object({ id: z.string() });
export const Tagged = Created.extend({ metadata, createdAt: z.coerce.date() });

export const Refund = Tagged.extend({
  amount,
  status: z.enum(['queued', 'pending', 'processing', 'refunded', 'failed', 'canceled']),
});

const Capture = Tagged.extend({
  amount: amount.nullish(),
  status: z.enum(['pending', 'succeeded', 'failed']),
});

const Chargeback = Created.extend({
  amount,
  reason: z.object({ code: z.string(), description: text }).nullish(),
  reversedAt: text,
});

export const Payment = Tagged.extend({
  status: z.enum(['open', 'pending', 'authorized', 'paid', 'failed', 'canceled', 'expired']),
  amount,
  amountCaptured: amount.nullish(),
  method: text,
  customerId: text,
  mandateId: text,
  captureBefore: z.coerce.date().nullish(),
  details: z
    .object({
      failureReason: text,
      failureMessage: text,
      bankReasonCode: text,
      bankReason: text,
      cardSecurity: text,
    })
    .nullish(),
  _links: z.object({ checkout: z.object({ href: z.string() }).nullish() }),
  _embedded: z
    .object({
      captures: z.array(Capture).default([]),
      refunds: z.array(Refund).default([]),
      chargebacks: z.array(Chargeback).default([]),
    })
    .prefault({}),
});

export const Mandate = Created.extend({
  status: z.enum(['pending', 'valid', 'invalid']),
  method: z.string(),
  scopes: z.array(z.string()).nullish(),
  details: z
    .object({
      cardNumber: text,
      cardLabel: text,
      cardExpiryDate: text,
      cardFingerprint: text,
      consumerAccount: text,
    })
    .nullish(),
});

export const Problem = z.object({ detail: z.string(), field: text });

export type Refund = z.infer<typeof Refund>;
export type Payment = z.infer<typeof Payment>;
export type Mandate = z.infer<typeof Mandate>;
