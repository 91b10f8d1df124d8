import { z } from 'zod';
import type { ProviderFault } from '../../transport/faults';
import { type HttpReply, jsonOf } from '../../transport/http';
import { brandOf } from '../cards';
import { cardRemoved, replyFault } from '../faults';
import type { VaultedCard } from '../port';

export const TITLE = 'Spreedly';

/** Numbers in Spreedly's samples, strings in its spec. */
const numeric = z.union([z.int(), z.string().regex(/^\d+$/).transform(Number)]);
const problems = z.array(z.object({ key: z.string(), message: z.string().nullish() }));

const paymentMethod = z.object({
  token: z.string(),
  payment_method_type: z.string(),
  storage_state: z.string(),
  test: z.boolean().optional(),
  card_type: z.string().nullish(),
  last_four_digits: z.string().nullish(),
  month: numeric.nullish(),
  year: numeric.nullish(),
  fingerprint: z.string().nullish(),
  errors: problems.default([]),
});
export type PaymentMethod = z.infer<typeof paymentMethod>;

export const showReply = z.object({ payment_method: paymentMethod });
export const retainReply = z.object({
  transaction: z.object({ succeeded: z.literal(true), payment_method: paymentMethod }),
});
export const redactReply = z.object({ transaction: z.object({ succeeded: z.literal(true) }) });
/** `succeeded` and Spreedly's own status are left out: the PSP's answer counts, whatever they say of it. */
export const deliverReply = z.object({
  transaction: z.object({
    response: z.object({
      status: numeric.pipe(z.int().min(200).max(599)),
      headers: z.string().nullish(),
      body: z.string().nullish(),
    }),
  }),
});

const errorReply = z.object({ errors: problems.min(1) });
const failedReply = z.object({
  transaction: z.object({
    succeeded: z.literal(false),
    message: z.string(),
    transaction_type: z.string().optional(),
    payment_method: z.object({ storage_state: z.string() }).nullish().catch(undefined),
  }),
});

const describe = (errors: z.infer<typeof problems>) =>
  errors.map((error) => error.message ?? error.key).join('; ');

export function faultOf(reply: HttpReply): ProviderFault {
  const json = jsonOf(reply.text);
  const { data: refusal } = errorReply.safeParse(json);
  if (refusal) {
    const names = (word: string) => refusal.errors.some(({ key }) => key.includes(word));
    if (reply.status === 422 && names('redacted')) return cardRemoved(TITLE);
    const toMend = names('receiver') ? 'configuration' : undefined;
    return replyFault(TITLE, reply, { reason: describe(refusal.errors), toMend });
  }
  const failed = failedReply.safeParse(json).data?.transaction;
  if (!failed) return replyFault(TITLE, reply);
  if (failed.payment_method?.storage_state === 'redacted') return cardRemoved(TITLE);
  // A delivery that timed out fails in this way too, so its 422 does not prove that nothing arrived.
  const mayHaveActed = failed.transaction_type !== 'RetainPaymentMethod';
  return replyFault(TITLE, reply, { reason: failed.message, mayHaveActed });
}

/** Why this payment method could never be relayed, if there is a reason. */
export function flawOf(method: PaymentMethod, live: boolean): string | undefined {
  if (method.payment_method_type !== 'credit_card') return 'it is not a card';
  if (!['cached', 'retained', 'used'].includes(method.storage_state)) return 'its card has been removed';
  if (method.errors.length > 0) return describe(method.errors);
  // Test and live share one host, so nothing else keeps them apart.
  if (method.test === live) return live ? 'it is a test card' : 'it is a real card, and this is test mode';
  return undefined;
}

export const toCard = (method: PaymentMethod): VaultedCard => ({
  token: method.token,
  brand: brandOf(method.card_type),
  last4: method.last_four_digits ?? undefined,
  expMonth: method.month ?? undefined,
  expYear: method.year ?? undefined,
  fingerprint: method.fingerprint ?? undefined,
});

export function toPspReply({ transaction: { response } }: z.infer<typeof deliverReply>): HttpReply {
  const lines = [...(response.headers ?? '').matchAll(/^([\w-]+):[ \t]*(.*)$/gm)];
  const headers = Object.fromEntries(lines.map(([, name = '', value]) => [name.toLowerCase(), value]));
  return { status: response.status, headers, text: response.body ?? '' };
}
