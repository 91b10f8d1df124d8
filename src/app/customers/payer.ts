import { and, eq, sql } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { pspCustomers, type Customer } from '../../platform/db/schema';
import type { Payer } from '../../providers/psp/port';
import { payerOf } from './customers';

/** The customer as one provider account is to know them. `ref` is the id that it has given them, if any. */
export function payerAt(db: Sql, customer: Customer, pspAccountId: string, ref: string | undefined): Payer {
  const payer: Payer = {
    ...payerOf(customer),
    ref,
    async keepRef(made, gone = '') {
      const [kept] = await db
        .insert(pspCustomers)
        .values({ customerId: customer.id, pspAccountId, ref: made })
        .onConflictDoUpdate({
          target: [pspCustomers.customerId, pspCustomers.pspAccountId],
          set: {
            ref: sql`case when ${pspCustomers.ref} = ${gone} then ${made} else ${pspCustomers.ref} end`,
          },
        })
        .returning();
      return (payer.ref = kept?.ref ?? made);
    },
  };
  return payer;
}

export async function loadPayer(db: Sql, customer: Customer, pspAccountId: string): Promise<Payer> {
  const [known] = await db
    .select()
    .from(pspCustomers)
    .where(and(eq(pspCustomers.customerId, customer.id), eq(pspCustomers.pspAccountId, pspAccountId)));
  return payerAt(db, customer, pspAccountId, known?.ref);
}
