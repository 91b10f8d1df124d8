import { z } from 'zod';
import { ATTENTION_KINDS, type Attention, type AttentionKind } from '../../platform/db/schema';
import { heading, isoOrNull, resource, timestamp } from '../../platform/input/fields';

export const RESOLUTIONS = [
  'succeeded',
  'failed',
  'refund',
  'resend',
  'dismiss',
  'mark_paid',
  'void',
] as const;
export type Resolution = (typeof RESOLUTIONS)[number];

/** An unknown outcome cannot be dismissed: someone must find out what happened. */
export const RESOLUTIONS_BY_KIND: Record<AttentionKind, Resolution[]> = {
  unknown_payment: ['succeeded', 'failed'],
  unknown_refund: ['succeeded', 'failed'],
  late_success: ['refund', 'dismiss'],
  payment_reversed: ['dismiss'],
  refund_failed: ['dismiss'],
  provider_rejected: ['dismiss'],
  provider_unavailable: ['dismiss'],
  account_refused: ['dismiss'],
  method_not_saved: ['dismiss'],
  dispute: ['dismiss'],
  dead_delivery: ['resend', 'dismiss'],
  mail_refused: ['dismiss'],
  debt_not_chargeable: ['mark_paid', 'void'],
  usage_too_large: ['dismiss'],
  missing_exchange_rate: ['dismiss'],
  database_restored: ['dismiss'],
  held_after_restore: ['mark_paid', 'dismiss'],
  unrecorded_charge: ['dismiss'],
};

export const attentionResource = resource('attention', {
  type: z.enum(ATTENTION_KINDS),
  subject: z.string().describe('The id of the object that needs a person.'),
  message: z.string(),
  status: z.enum(['open', 'resolved']),
  resolutions: z.array(z.enum(RESOLUTIONS)).describe('The ways in which it can be resolved.'),
  resolution: z.string().nullable().describe('`settled` when it sorted itself out.'),
  note: z.string().nullable(),
  resolved_at: timestamp.nullable(),
});

export const presentAttention = (item: Attention): z.infer<typeof attentionResource> => ({
  object: 'attention',
  ...heading(item),
  type: item.kind,
  subject: item.subjectId,
  message: item.message,
  status: item.status,
  resolutions: RESOLUTIONS_BY_KIND[item.kind],
  resolution: item.resolution,
  note: item.note,
  resolved_at: isoOrNull(item.resolvedAt),
});
