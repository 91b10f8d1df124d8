import { and, eq, inArray } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { listOwned, mapPage, type Page, type PageRequest } from '../../platform/db/lookup';
import { attention, disputes, refunds, type Attention } from '../../platform/db/schema';

export type AttentionWithPayment = Attention & { paymentId: string | undefined };

export const countOpenAttention = (db: Sql, tenantId: string): Promise<number> =>
  db.$count(attention, and(eq(attention.tenantId, tenantId), eq(attention.status, 'open')));

/** Each item comes with the payment that it is about, if any, also by way of a refund or a dispute. */
export async function listAttention(
  db: Sql,
  tenantId: string,
  status: Attention['status'],
  request: PageRequest,
): Promise<Page<AttentionWithPayment>> {
  const page = await listOwned(db, attention, tenantId, request, eq(attention.status, status));
  const subjects = page.data.map((item) => item.subjectId);
  const among = (table: typeof refunds | typeof disputes) =>
    db.select({ id: table.id, paymentId: table.paymentId }).from(table).where(inArray(table.id, subjects));
  const indirect = await among(refunds).unionAll(among(disputes));
  return mapPage(page, (item) => ({
    ...item,
    paymentId:
      item.subjectId.startsWith('pay_') && item.kind !== 'unrecorded_charge'
        ? item.subjectId
        : indirect.find(({ id }) => id === item.subjectId)?.paymentId,
  }));
}
