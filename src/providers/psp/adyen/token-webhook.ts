import { z } from 'zod';
import type { Notice } from '../../../domain/provider-reports';
import type { Fact } from './facts';
import { TOKEN_MADE } from './fold';
import { joinToken } from './tokens';

/** What the "Recurring tokens life cycle events" webhook sends. */
export const tokenEvent = z.object({
  type: z.string(),
  /** The id of what caused it: for a new token, the authorisation. */
  eventId: z.string(),
  createdAt: z.string(),
  data: z.object({
    merchantAccount: z.string(),
    shopperReference: z.string(),
    storedPaymentMethodId: z.string(),
  }),
});

export function tokenNotices({ type, eventId, createdAt, data }: z.infer<typeof tokenEvent>): Notice[] {
  const { shopperReference, storedPaymentMethodId: id } = data;
  const heading = { id: [type, eventId, id, createdAt].join(':'), type };
  const token = joinToken(shopperReference, id);
  const at = Date.parse(createdAt) || 0;
  const made: Fact = { event: TOKEN_MADE, success: true, ref: id, paymentRef: eventId, at, details: {} };
  const ofPayment = { ...heading, ref: eventId, data: made };

  switch (type) {
    case 'recurring.token.created':
    case 'recurring.token.alreadyExisting':
      return [ofPayment];
    case 'recurring.token.updated':
      // A payment with the renewed card of an old token updates that token, and makes none.
      return [ofPayment, { ...heading, id: `${heading.id}:method`, method: { token, change: 'updated' } }];
    case 'recurring.token.disabled':
      return [{ ...heading, method: { token, change: 'disabled' } }];
    default:
      return [];
  }
}
