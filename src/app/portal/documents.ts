import { eq, inArray, isNotNull } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { listOwned } from '../../platform/db/lookup';
import {
  creditNotes,
  invoices,
  type CreditNote,
  type Customer,
  type Invoice,
} from '../../platform/db/schema';

const PAGE = 12;

export interface Documents {
  /** Newest first. */
  invoices: { invoice: Invoice; notes: CreditNote[] }[];
  more: boolean;
}

export async function documentsOf(
  db: Sql,
  { id, tenantId }: Customer,
  olderThan?: string,
): Promise<Documents> {
  const request = { limit: PAGE, starting_after: olderThan };
  const page = await listOwned(
    db,
    invoices,
    tenantId,
    request,
    eq(invoices.customerId, id),
    isNotNull(invoices.issuedAt),
  );
  const ids = page.data.map((invoice) => invoice.id);
  const notes = await db
    .select()
    .from(creditNotes)
    .where(inArray(creditNotes.invoiceId, ids))
    .orderBy(creditNotes.seq);
  return {
    invoices: page.data.map((invoice) => ({
      invoice,
      notes: notes.filter(({ invoiceId }) => invoiceId === invoice.id),
    })),
    more: page.has_more,
  };
}
