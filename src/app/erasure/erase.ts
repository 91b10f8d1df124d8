import { and, eq, inArray, isNull } from 'drizzle-orm';
import { isOver } from '../../domain/subscription';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { theRow, type Sql } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { nowFor } from '../../platform/db/now';
import {
  checkouts,
  customers,
  paymentMethods,
  payments,
  refunds,
  subscriptions,
  type Customer,
} from '../../platform/db/schema';
import { updateAndLoad } from '../../platform/db/statements';
import { conflict } from '../../platform/errors/problems';
import { announceCustomer } from '../customers/customers';
import { removeMethod } from '../payments/methods/remove-method';
import { redactHistory } from './history';
import { blankRows } from './rows';
import { blankWebhooks, redactReplies } from './sealed';
import { tracesOf } from './traces';

/**
 * Removes a person's details from all but issued documents. It can be repeated, and one that fails halfway
 * leaves the customer with the details that the next attempt searches by.
 */
export async function eraseCustomer(ctx: TenantContext, id: string): Promise<Customer> {
  const known = await findOwned(ctx.db, customers, ctx.tenant.id, id);
  await refuseIfUnfinished(ctx.db, id);
  for (const method of await savedMethodsOf(ctx.db, id)) await removeMethod(ctx, method);
  const traces = await tracesOf(ctx.db, known);
  await blankWebhooks(ctx, traces);
  await redactReplies(ctx, traces);

  return transact(ctx, async (tx) => {
    // In the order that everyone else takes them.
    for (const table of [checkouts, subscriptions, payments])
      await tx.sql.select({ id: table.id }).from(table).where(eq(table.customerId, id)).for('no key update');
    // This lock also keeps out every new row that would point to the customer.
    const current = theRow(await tx.sql.select().from(customers).where(eq(customers.id, id)).for('update'));
    await refuseIfUnfinished(tx.sql, id);
    const [added] = await savedMethodsOf(tx.sql, id);
    if (added) throw inUse(`${added.id} was saved just now. Erase the customer again.`);

    const now = await nowFor(tx.sql, current);
    const erased = await updateAndLoad(tx.sql, customers, id, {
      ...NOBODY,
      erasedAt: current.erasedAt ?? now,
    });
    await blankRows(tx.sql, traces);
    await redactHistory(tx.sql, traces);
    announceCustomer(tx, 'customer.erased', erased, now);
    return erased;
  });
}

const NOBODY = {
  email: null,
  name: null,
  phone: null,
  locale: null,
  company: null,
  address: null,
  registrationId: null,
  taxId: null,
  taxIdVerdict: null,
  taxIdCheckedAt: null,
  taxIdProof: null,
  externalId: null,
  defaultPaymentMethodId: null,
  metadata: {},
};

const inUse = (message: string) => conflict('customer_in_use', message);

const savedMethodsOf = (db: Sql, customerId: string) =>
  db
    .select()
    .from(paymentMethods)
    .where(and(eq(paymentMethods.customerId, customerId), isNull(paymentMethods.removedAt)));

async function refuseIfUnfinished(db: Sql, customerId: string): Promise<void> {
  for (const row of await db.select().from(subscriptions).where(eq(subscriptions.customerId, customerId))) {
    if (!isOver(row.status))
      throw inUse(`${row.id} is still ${row.status.replace('_', ' ')}. Cancel it first.`);
    if (row.owedInvoiceId) throw inUse(`${row.owedInvoiceId} is still owed. Have it paid, or void it.`);
    if (row.finalInvoiceAt) throw inUse(`${row.id} has a final invoice still to come.`);
  }
  const theirs = eq(payments.customerId, customerId);
  const [open] = await db
    .select({ id: payments.id })
    .from(payments)
    .where(and(theirs, isNull(payments.closedAt)))
    .unionAll(
      db
        .select({ id: refunds.id })
        .from(refunds)
        .innerJoin(payments, eq(payments.id, refunds.paymentId))
        .where(and(theirs, inArray(refunds.status, ['pending', 'unknown']))),
    );
  if (open) throw inUse(`${open.id} is still under way. Wait until it has ended.`);
}
