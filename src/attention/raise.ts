import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { attention, ATTENTION_KINDS, type Attention, type AttentionKind } from '../db/schema';
import type { Tx } from '../db/transaction';
import { heading, isoOrNull, resource, timestamp } from '../runtime/fields';
import { newId } from '../runtime/ids';

export const RESOLUTIONS = ['succeeded', 'failed', 'refund', 'resend', 'dismiss'] as const;
export type Resolution = (typeof RESOLUTIONS)[number];

/** An unknown outcome cannot be dismissed: someone must find out what happened. */
export const RESOLUTIONS_BY_KIND: Record<AttentionKind, Resolution[]> = {
  unknown_payment: ['succeeded', 'failed'],
  unknown_refund: ['succeeded', 'failed'],
  late_success: ['refund', 'dismiss'],
  payment_reversed: ['dismiss'],
  refund_failed: ['dismiss'],
  provider_rejected: ['dismiss'],
  dispute: ['dismiss'],
  dead_delivery: ['resend', 'dismiss'],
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
  ...heading('attention', item),
  type: item.kind,
  subject: item.subjectId,
  message: item.message,
  status: item.status,
  resolutions: RESOLUTIONS_BY_KIND[item.kind],
  resolution: item.resolution,
  note: item.note,
  resolved_at: isoOrNull(item.resolvedAt),
});

interface Subject {
  id: string;
  tenantId: string;
}

/** Puts something on the list for a person, unless it is there already. */
export async function raiseAttention(
  tx: Tx,
  kind: AttentionKind,
  subject: Subject,
  message: string,
  at?: Date,
): Promise<void> {
  const { id: subjectId, tenantId } = subject;
  const [item] = await tx.sql
    .insert(attention)
    .values({ id: newId('att'), tenantId, kind, subjectId, message, status: 'open', createdAt: at })
    .onConflictDoNothing()
    .returning();
  if (item) tx.announce('attention.opened', { tenantId, subject: presentAttention(item), at });
}

/** Takes it off the list. Undefined if it was not on it. */
export async function closeAttention(
  tx: Tx,
  kind: AttentionKind,
  subject: Subject,
  {
    resolution = 'settled',
    note,
    at = new Date(),
  }: { resolution?: Resolution | 'settled'; note?: string; at?: Date } = {},
): Promise<Attention | undefined> {
  const [item] = await tx.sql
    .update(attention)
    .set({ status: 'resolved', resolution, note, resolvedAt: at })
    .where(and(eq(attention.subjectId, subject.id), eq(attention.kind, kind), eq(attention.status, 'open')))
    .returning();
  if (item) {
    tx.announce('attention.resolved', {
      tenantId: item.tenantId,
      subject: presentAttention(item),
      at,
      detail: { resolution },
    });
  }
  return item;
}
