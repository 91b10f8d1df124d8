import { isDeepStrictEqual } from 'node:util';
import { and, inArray, isNull } from 'drizzle-orm';
import { memberStateOf } from '../../domain/invoicing/parties';
import type { Sql } from '../../platform/db/connection';
import { customers, paymentMethods, type Customer } from '../../platform/db/schema';
import { updateAndLoad } from '../../platform/db/statements';
import { newId } from '../../platform/keys/ids';
import { presentCustomer } from '../customers/customers';
import { presentMethod } from '../customers/methods';
import { checkAgainLater } from '../customers/tax-id';
import { added, changeIn, type Batch } from './batch';
import type { Newcomer, Placed } from './match';
import type { CustomerDetails } from './subscriber';

/** Adds those who are new, and gives the others the details that they lack. */
export async function addCustomers(batch: Batch, newcomers: Newcomer[]): Promise<void> {
  const { tx, tenantId, clockId, now: createdAt } = batch;
  const values = newcomers
    .filter(({ isNewCustomer }) => isNewCustomer)
    .map(({ customerId: id, subscriber: { email, name, externalId, details = {} } }) => ({
      id,
      tenantId,
      email,
      name,
      externalId,
      clockId,
      createdAt,
      ...withVerdict(details),
    }));
  for (const row of await added(tx, customers, values)) await announce(batch, 'customer.created', row);

  const known = newcomers.filter(({ isNewCustomer }) => !isNewCustomer);
  const found = await customersOf(tx.sql, known);
  for (const { customerId, subscriber } of known) {
    const customer = found.get(customerId);
    if (customer)
      found.set(customerId, await changeDetails(batch, customer, lackedBy(customer, subscriber.details)));
  }
}

export async function customersOf(db: Sql, placed: Placed[]): Promise<Map<string, Customer>> {
  const ids = placed.map(({ customerId }) => customerId);
  const rows = ids.length ? await db.select().from(customers).where(inArray(customers.id, ids)) : [];
  return new Map(rows.map((row) => [row.id, row]));
}

const DETAILS = ['company', 'address', 'taxId', 'taxStatus'] as const;

/** The details that the row gives, and that the customer has otherwise or not at all. */
export const differingFrom = (customer: Customer, details: CustomerDetails = {}): CustomerDetails =>
  Object.fromEntries(
    DETAILS.filter((name) => details[name] && !isSameAsStored(details[name], customer[name])).map((name) => [
      name,
      details[name],
    ]),
  );

export const lackedBy = (customer: Customer, details: CustomerDetails = {}): CustomerDetails =>
  differingFrom(
    customer,
    Object.fromEntries(
      DETAILS.filter((name) => !customer[name] || customer[name] === 'taxable').map((name) => [
        name,
        details[name],
      ]),
    ),
  );

/** As JSON, which is how they are stored: a key that is undefined is not there. */
export const isSameAsStored = (a: unknown, b: unknown): boolean =>
  isDeepStrictEqual(JSON.parse(JSON.stringify(a)), JSON.parse(JSON.stringify(b)));

export async function changeDetails(
  batch: Batch,
  customer: Customer,
  details: CustomerDetails,
): Promise<Customer> {
  if (Object.keys(details).length === 0) return customer;
  const changed = await updateAndLoad(batch.tx.sql, customers, customer.id, withVerdict(details));
  await announce(batch, 'customer.updated', changed);
  return changed;
}

/** A worker asks VIES afterwards. */
function withVerdict(details: CustomerDetails) {
  if (!details.taxId) return details;
  const taxIdVerdict = memberStateOf(details.taxId) ? ('pending' as const) : null;
  return { ...details, taxIdVerdict, taxIdCheckedAt: null, taxIdProof: null };
}

async function announce(batch: Batch, type: 'customer.created' | 'customer.updated', row: Customer) {
  if (row.taxIdVerdict === 'pending') await checkAgainLater(batch.tx.sql, row.id);
  batch.tx.announce(type, { ...changeIn(batch), customerId: row.id, subject: presentCustomer(row) });
}

/** Gives each subscriber's method id. A token is adopted at its provider just before its first charge. */
export async function addMethods(batch: Batch, placed: Placed[]): Promise<string[]> {
  const { tx, tenantId, now: createdAt } = batch;
  const owners = placed.map(({ customerId }) => customerId);
  const tokens = placed.map(({ subscriber }) => subscriber.token);
  const saved = await tx.sql
    .select()
    .from(paymentMethods)
    .where(
      and(
        inArray(paymentMethods.customerId, owners),
        inArray(paymentMethods.token, tokens),
        isNull(paymentMethods.removedAt),
      ),
    );
  const fresh: (typeof paymentMethods.$inferInsert)[] = [];
  const ids = placed.map(({ customerId, subscriber: { token, account } }) => {
    const same = [...saved, ...fresh].find(
      (other) =>
        other.customerId === customerId && other.pspAccountId === account.id && other.token === token,
    );
    const id = same?.id ?? newId('pm');
    if (!same) fresh.push({ id, tenantId, customerId, pspAccountId: account.id, token, createdAt });
    return id;
  });
  for (const row of await added(tx, paymentMethods, fresh))
    tx.announce('payment_method.created', {
      ...changeIn(batch),
      customerId: row.customerId,
      subject: presentMethod(row),
    });
  return ids;
}
