import { z } from 'zod';
import type { PaymentReport } from '../../../domain/provider-reports';
import type { Call } from '../../transport/http';
import { payerRef } from '../payer';
import type { PspPayment } from '../port';
import type { CheckoutClient } from './client';
import type { Notes } from './facts';
import { linkRequest, shopperOf } from './requests';

// Pay by Link, Adyen's own page.

export const linkReply = z.object({
  id: z.string(),
  url: z.url({ protocol: /^https?$/ }),
  shopperReference: z.string().optional(),
  status: z.enum(['active', 'paymentPending', 'completed', 'paid', 'expired']),
});

type Link = z.infer<typeof linkReply>;

const pathOf = (id: string) => `/paymentLinks/${encodeURIComponent(id)}`;

export async function openLink(
  client: CheckoutClient,
  payment: PspPayment,
  key: string,
  call: Call,
): Promise<PaymentReport> {
  const shopper = await payerRef(payment.payer, async () => shopperOf(payment));
  const link = await client.post('/paymentLinks', linkRequest(payment, shopper), key, linkReply, call);
  // A repeat gets the first link, whose shopper may not be the one that is kept today.
  return { ...linkVerdict(link, {}), state: { linkId: link.id, shopper: link.shopperReference ?? shopper } };
}

export const readLink = (client: CheckoutClient, id: string, call: Call): Promise<Link> =>
  client.run({ method: 'GET', path: pathOf(id), reply: linkReply }, call);

export const expireLink = (client: CheckoutClient, id: string, call: Call): Promise<Link> =>
  client.run({ method: 'PATCH', path: pathOf(id), body: { status: 'expired' }, reply: linkReply }, call);

/** A used link does not say which payment used it, so it stays pending until the webhook does. */
export function linkVerdict({ id: ref, status, url }: Link, { linkWithdrawn }: Notes): PaymentReport {
  if (status === 'active') return { kind: 'needs_method', ref, nextAction: { type: 'redirect', url } };
  if (status === 'expired') return { kind: linkWithdrawn ? 'canceled' : 'expired', ref };
  return { kind: 'pending', ref };
}
