import { and, eq } from 'drizzle-orm';
import { attention, type Attention, type AttentionKind } from '../../platform/db/schema';
import type { Tx } from '../../platform/context/transaction';
import { newId } from '../../platform/keys/ids';
import { presentAttention, type Resolution } from './resources';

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
    .set({ status: 'resolved', resolution, note, resolvedAt: at, updatedAt: at })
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
