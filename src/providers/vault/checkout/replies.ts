import { z } from 'zod';
import type { ProviderFault } from '../../transport/faults';
import { type HttpReply, jsonOf } from '../../transport/http';
import { brandOf } from '../cards';
import { replyFault } from '../faults';
import type { VaultedCard } from '../port';

export const TITLE = 'Checkout.com';

export const instrumentReply = z.object({
  id: z.string().startsWith('src_'),
  type: z.string(),
  scheme: z.string().nullish(),
  last4: z.string().optional(),
  expiry_month: z.int().optional(),
  expiry_year: z.int().optional(),
  fingerprint: z.string().optional(),
});

/** A 200 says only that the request went out. Without `destination_response`, its outcome is unknown. */
export const forwardReply = z.object({
  destination_response: z.object({
    status: z.int().min(200).max(599),
    headers: z.record(z.string(), z.array(z.string())).nullish(),
    body: z.string().nullish(),
  }),
});

const errorReply = z.object({
  request_id: z.string().optional(),
  error_type: z.string(),
  error_codes: z.array(z.string()).default([]),
});

export function faultOf(reply: HttpReply): ProviderFault {
  const { data } = errorReply.safeParse(jsonOf(reply.text));
  if (!data) return replyFault(TITLE, reply);
  const reason = data.error_codes.join(', ') || data.error_type;
  const toMend = /processing_channel|url_not_allowed/.test(reason) ? 'configuration' : undefined;
  return replyFault(TITLE, reply, { reason, requestId: data.request_id, toMend });
}

export const toCard = (instrument: z.infer<typeof instrumentReply>): VaultedCard => ({
  token: instrument.id,
  brand: brandOf(instrument.scheme),
  last4: instrument.last4,
  expMonth: instrument.expiry_month,
  expYear: instrument.expiry_year,
  fingerprint: instrument.fingerprint,
});

export function toPspReply({ destination_response: response }: z.infer<typeof forwardReply>): HttpReply {
  const headers = Object.entries(response.headers ?? {}).map(([name, values]) => [
    name.toLowerCase(),
    values.join(', '),
  ]);
  return { status: response.status, headers: Object.fromEntries(headers), text: response.body ?? '' };
}
