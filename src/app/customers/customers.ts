import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { TAX_ID_VERDICTS } from '../../domain/invoicing/parties';
import { TAX_STATUSES } from '../../domain/invoicing/tax';
import type { TenantContext } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { theRow } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { nowFor } from '../../platform/db/now';
import { customers, testClocks, type Customer } from '../../platform/db/schema';
import { Problem } from '../../platform/errors/problems';
import { inAscii } from '../../platform/input/email-addresses';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import type { Payer } from '../../providers/psp/port';
import { findCustomersMethod } from './methods';
import { checkAgainLater, checkTaxId } from './tax-id';

const customerDetails = z.strictObject({
  email: field.email.nullish(),
  name: field.shortText.nullish(),
  phone: z
    .string()
    .regex(/^\+?[\d ()-]{5,20}$/, 'is not a phone number')
    .nullish(),
  locale: field.locale.nullish(),
  company: field.shortText.nullish(),
  address: field.address
    .nullish()
    .describe('It decides the tax rates. A new one replaces the old one whole.'),
  registration_id: field.shortText.nullish().describe("The company's number in its trade register."),
  tax_id: field.shortText.nullish().describe('An EU VAT id, with its country prefix, is checked with VIES.'),
  tax_status: z
    .enum(TAX_STATUSES)
    .optional()
    .describe('A `taxable` customer with a valid VAT id from another EU state is reverse-charged too.'),
  metadata: field.metadata.optional(),
});

export const customerChange = customerDetails.extend({
  default_payment_method: field.id
    .nullish()
    .describe('One of their methods, for payments and subscriptions that name none.'),
});

export const newCustomer = customerDetails.extend({
  external_id: field.shortText.optional().describe('Your own id. No two customers share one.'),
  test_clock: field.id.optional(),
});

export const customerResource = field.resource('customer', {
  email: z.string().nullable(),
  name: z.string().nullable(),
  phone: z.string().nullable(),
  locale: z.string().nullable(),
  company: z.string().nullable(),
  address: field.address.nullable(),
  registration_id: z.string().nullable(),
  tax_id: z.string().nullable(),
  tax_status: z.enum(TAX_STATUSES),
  tax_id_check: z
    .strictObject({
      status: z.enum(TAX_ID_VERDICTS),
      checked_at: field.timestamp.nullable(),
      request_identifier: z.string().nullable().describe("VIES's proof of the check."),
    })
    .nullable()
    .describe('Null unless `tax_id` is an EU VAT id.'),
  default_payment_method: z.string().nullable(),
  external_id: z.string().nullable(),
  erased_at: field.timestamp.nullable(),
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
  company: customer.company,
  address: customer.address,
  registration_id: customer.registrationId,
  tax_id: customer.taxId,
  tax_status: customer.taxStatus,
  tax_id_check: customer.taxIdVerdict && {
    status: customer.taxIdVerdict,
    checked_at: field.isoOrNull(customer.taxIdCheckedAt),
    request_identifier: customer.taxIdProof,
  },
  default_payment_method: customer.defaultPaymentMethodId,
  external_id: customer.externalId,
  erased_at: field.isoOrNull(customer.erasedAt),
  test_clock: customer.clockId,
  metadata: customer.metadata,
});

export const payerOf = ({ id, email, name, phone }: Customer): Payer => ({
  id,
  // Providers may refuse a whole payment over an address that is not ASCII.
  email: email ? inAscii(email) : undefined,
  name: name ?? undefined,
  phone: phone ?? undefined,
});

type CustomerChange = z.infer<typeof customerChange>;

/** VIES is asked before the transaction, so that no lock waits for it and the answer shows its verdict. */
export async function customerColumns(
  ctx: TenantContext,
  change: z.infer<typeof customerDetails>,
  current?: Customer,
) {
  const { registration_id: registrationId, tax_id: taxId, tax_status: taxStatus, ...details } = change;
  const check = taxId === undefined ? undefined : await checkTaxId(ctx, taxId, current);
  return { ...details, registrationId, taxId, taxStatus, ...check };
}

export type CustomerColumns = Awaited<ReturnType<typeof customerColumns>>;

export async function createCustomer(
  ctx: TenantContext,
  input: z.infer<typeof newCustomer>,
): Promise<Customer> {
  const { external_id: externalId, test_clock: clockId, ...details } = input;
  const tenantId = ctx.tenant.id;
  const columns = await customerColumns(ctx, details);
  return transact(ctx, async (tx) => {
    const clock = clockId ? await findOwned(tx.sql, testClocks, tenantId, clockId, 'test_clock') : undefined;
    return addCustomer(tx, { ...columns, tenantId, externalId, clockId, createdAt: clock?.now });
  });
}

export async function addCustomer(
  tx: Tx,
  values: Omit<typeof customers.$inferInsert, 'id'>,
): Promise<Customer> {
  const [customer] = await tx.sql
    .insert(customers)
    .values({ ...values, id: newId('cus') })
    .onConflictDoNothing()
    .returning();
  if (!customer)
    throw new Problem(409, 'external_id_taken', 'Another customer has this external_id.', 'external_id');
  if (values.taxIdVerdict === 'pending') await checkAgainLater(tx.sql, customer.id);
  announceCustomer(tx, 'customer.created', customer, customer.createdAt);
  return customer;
}

export async function changeCustomer(
  ctx: TenantContext,
  id: string,
  change: CustomerChange,
): Promise<Customer> {
  const current = await findOwned(ctx.db, customers, ctx.tenant.id, id);
  if (Object.keys(change).length === 0) return current;
  const { default_payment_method: defaultPaymentMethodId, ...details } = change;
  if (defaultPaymentMethodId)
    await findCustomersMethod(ctx.db, current, defaultPaymentMethodId, 'default_payment_method');
  const columns = { ...(await customerColumns(ctx, details, current)), defaultPaymentMethodId };
  const customer = await transact(ctx, (tx) => updateCustomer(tx, id, columns));
  await ctx.ports.recheckReminders(ctx, id);
  return customer;
}

declare module '../../platform/context/context' {
  interface Ports {
    /** A new address or VAT id can change the tax on a renewal that the customer has been reminded of. */
    recheckReminders(ctx: TenantContext, customerId: string): Promise<void>;
  }
}

export async function updateCustomer(tx: Tx, id: string, columns: CustomerColumns): Promise<Customer> {
  const customer = theRow(
    await tx.sql.update(customers).set(columns).where(eq(customers.id, id)).returning(),
  );
  if (customer.erasedAt)
    throw new Problem(409, 'customer_erased', 'This customer has been erased. Create a new one.');
  if (columns.taxIdVerdict === 'pending') await checkAgainLater(tx.sql, id);
  announceCustomer(tx, 'customer.updated', customer, await nowFor(tx.sql, customer));
  return customer;
}

export function announceCustomer(
  tx: Tx,
  type: 'customer.created' | 'customer.updated' | 'customer.erased',
  customer: Customer,
  at: Date,
): void {
  tx.announce(type, {
    tenantId: customer.tenantId,
    subject: presentCustomer(customer),
    customerId: customer.id,
    at,
  });
}
