import { sql } from 'drizzle-orm';
import type { Tx } from '../../platform/context/transaction';
import { theRow } from '../../platform/db/connection';
import { documentCounters, lostNumbers, type Restore } from '../../platform/db/schema';

interface Numbers {
  invoices: number;
  creditNotes: number;
}

/** Moves the tenant's counters on, records the numbers passed over, and says which they are. */
export async function skipNumbers(
  { sql: db }: Tx,
  tenantId: string,
  { id: restoreId }: Restore,
  lost: Numbers,
): Promise<string> {
  const counters = theRow(
    await db
      .insert(documentCounters)
      .values({ tenantId, ...lost })
      .onConflictDoUpdate({
        target: documentCounters.tenantId,
        set: {
          invoices: sql`${documentCounters.invoices} + ${lost.invoices}`,
          creditNotes: sql`${documentCounters.creditNotes} + ${lost.creditNotes}`,
        },
      })
      .returning(),
  );
  const range = (of: keyof Numbers) => ({ first: counters[of] - lost[of] + 1, last: counters[of] });
  const [bills, credits] = [range('invoices'), range('creditNotes')];
  await db.insert(lostNumbers).values([
    { tenantId, restoreId, series: 'invoices', ...bills },
    { tenantId, restoreId, series: 'credit_notes', ...credits },
  ]);
  return `Invoice numbers ${bills.first} to ${bills.last} and credit note numbers ${credits.first} to ${credits.last} may have been used then, and are recorded as lost.`;
}
