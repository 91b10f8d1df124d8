import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { nowFor } from '../../platform/db/now';
import { theRow } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { customers, testClocks, type Customer } from '../../platform/db/schema';
import { transact, type Tx } from '../../platform/context/transaction';
import type { Payer } from '../../providers/psp/port';
import type { TenantContext } from '../../platform/context/context';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { Problem } from '../../platform/errors/problems';

export const customerChange = z.strictObject({
  email: field.email.nullish(),
  name: field.shortText.nullish(),
  phone: z
    .string()
    .regex(/^\+?[\d ()-]{5,20}$/, 'is not a phone number')
    .nullish(),
  locale: field.locale.nullish(),
  metadata: field.metadata.optional(),
});

export const newCustomer = customerChange.extend({
  external_id: field.shortText.optional().describe('Your own id. No two customers share one.'),
  test_clock: field.id.optional(),
});

export const customerResource = field.resource('customer', {
  email: z.string().nullable(),
  name: z.string().nullable(),
  phone: z.string().nullable(),
  locale: z.string().nullable(),
  external_id: z.string().nullable(),
  test_clock: z.string().nullable(),
  metadata: field.storedMetadata,
});

export const presentCustomer = (customer: Customer): z.infer<typeof customerResource> => ({
  object: 'customer',
  ...field.heading(customer),
  email: customer.email,
  name: customer.name,
  phone: customer.phone,
  locale: customer.locale,
  external_id: customer.externalId,
  test_clock: customer.clockId,
  metadata: customer.metadata,
});

export const payerOf = ({ id, email, name, phone }: Customer): Payer => ({
  id,
  email: email ?? undefined,
  name: name ?? undefined,
  phone: phone ?? undefined,
});

export function createCustomer(ctx: TenantContext, input: z.infer<typeof newCustomer>): Promise<Customer> {
  const { external_id: externalId, test_clock: clockId, ...details } = input;
  const tenantId = ctx.tenant.id;
  return transact(ctx, async (tx) => {
    const clock = clockId ? await findOwned(tx.sql, testClocks, tenantId, clockId, 'test_clock') : undefined;
    const [customer] = await tx.sql
      .insert(customers)
      .values({ ...details, id: newId('cus'), tenantId, externalId, clockId, createdAt: clock?.now })
      .onConflictDoNothing()
      .returning();
    if (!customer)
      throw new Problem(409, 'external_id_taken', 'Another customer has this external_id.', 'external_id');
    announce(tx, 'customer.created', customer, customer.createdAt);
    return customer;
  });
}

export function changeCustomer(
  ctx: TenantContext,
  id: string,
  change: z.infer<typeof customerChange>,
): Promise<Customer> {
  return transact(ctx, async (tx) => {
    const current = await findOwned(tx.sql, customers, ctx.tenant.id, id);
    if (Object.keys(change).length === 0) return current;
    const customer = theRow(
      await tx.sql.update(customers).set(change).where(eq(customers.id, id)).returning(),
    );
    announce(tx, 'customer.updated', customer, await nowFor(tx.sql, customer));
    return customer;
  });
}

function announce(tx: Tx, type: 'customer.created' | 'customer.updated', customer: Customer, at: Date): void {
  tx.announce(type, {
    tenantId: customer.tenantId,
    subject: presentCustomer(customer),
    customerId: customer.id,
    at,
  });
}
