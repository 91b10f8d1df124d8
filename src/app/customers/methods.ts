import { and, eq, isNull, or, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { JsonObject } from '../../domain/json';
import type { StoredMethod } from '../../domain/provider-reports';
import type { Change, Tx } from '../../platform/context/transaction';
import { theRow, type Sql } from '../../platform/db/connection';
import { findOwned, load } from '../../platform/db/lookup';
import { lastPartOf, paymentMethods, type Customer, type PaymentMethod } from '../../platform/db/schema';
import { updateAndLoad } from '../../platform/db/statements';
import { invalid, notFound } from '../../platform/errors/problems';
import { heading, resource } from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';

export const methodResource = resource('payment_method', {
  customer: z.string(),
  psp_account: z.string().nullable(),
  vault_account: z.string().nullable(),
  type: z.string().nullable(),
  brand: z.string().nullable(),
  last4: z.string().nullable(),
  exp_month: z.int().nullable(),
  exp_year: z.int().nullable(),
  warning: z.string().nullable().describe('Why banks may decline it, though the provider takes it.'),
  blocked_by: z
    .enum(['hard', 'authentication'])
    .nullable()
    .describe('The decline that stopped automatic attempts.'),
  blocked_currencies: z
    .array(z.string())
    .describe('Those in which it was declined for good. Others still work.'),
});

export const presentMethod = (method: PaymentMethod): z.infer<typeof methodResource> => ({
  object: 'payment_method',
  ...heading(method),
  customer: method.customerId,
  psp_account: method.pspAccountId,
  vault_account: method.vaultAccountId,
  type: method.type,
  brand: method.brand,
  last4: method.last4,
  exp_month: method.expMonth,
  exp_year: method.expYear,
  warning: Object.values(method.storedAt).find(({ flaw }) => flaw)?.flaw ?? null,
  blocked_by: method.blockedBy,
  blocked_currencies: method.blockedCurrencies,
});

/** What stops automatic attempts on the method in this currency, if anything does. */
export function blockOf(method: PaymentMethod, currency: string): PaymentMethod['blockedBy'] {
  return method.removedAt || method.blockedCurrencies.includes(currency) ? 'hard' : method.blockedBy;
}

/** What the card schemes' caps count by. */
export const cardKeyOf = (method: PaymentMethod): string =>
  method.fingerprint ? `${method.tenantId}:${method.fingerprint}` : method.id;

/** The columns of a method that lives at one provider account. */
export function storedOnlyAt(accountId: string, stored: StoredMethod) {
  const { state, flaw, ...details } = stored;
  return { ...details, pspAccountId: accountId, storedAt: { [accountId]: stored } };
}

export async function addMethod(
  tx: Tx,
  values: Omit<typeof paymentMethods.$inferInsert, 'id'>,
): Promise<PaymentMethod> {
  const method = theRow(
    await tx.sql
      .insert(paymentMethods)
      .values({ ...values, id: newId('pm') })
      .returning(),
  );
  tx.announce('payment_method.created', changeTo(method));
  return method;
}

export async function changeMethod(
  tx: Tx,
  id: string,
  what: 'updated' | 'blocked' | 'removed',
  changes: Partial<PaymentMethod>,
  detail?: JsonObject,
): Promise<PaymentMethod> {
  const method = await updateAndLoad(tx.sql, paymentMethods, id, changes);
  tx.announce(`payment_method.${what}`, { ...changeTo(method), detail });
  return method;
}

const changeTo = (method: PaymentMethod): Change => ({
  tenantId: method.tenantId,
  customerId: method.customerId,
  subject: presentMethod(method),
  at: method.updatedAt ?? method.createdAt,
});

/** For an id that came from a caller. A method that was removed does not exist. */
export async function findMethod(
  sql: Sql,
  tenantId: string,
  id: string,
  param = 'id',
): Promise<PaymentMethod> {
  const method = await findOwned(sql, paymentMethods, tenantId, id, param);
  if (method.removedAt) throw notFound(id, param);
  return method;
}

/** The methods that stand for one token of a provider's or a vault's account. */
export function methodsWithToken(db: Sql, account: { id: string; tenantId: string }, token: string) {
  const { tenantId, pspAccountId, vaultAccountId, storedAt, removedAt } = paymentMethods;
  const givenAsThis = and(
    eq(tenantId, account.tenantId),
    eq(lastPartOf(paymentMethods.token), lastPartOf(token)),
    or(eq(pspAccountId, account.id), eq(vaultAccountId, account.id)),
  );
  const storedAsThis = sql`${storedAt} @> ${JSON.stringify({ [account.id]: { token } })}::jsonb`;
  return db
    .select()
    .from(paymentMethods)
    .where(and(isNull(removedAt), or(givenAsThis, storedAsThis)));
}

export async function findCustomersMethod(
  sql: Sql,
  customer: Pick<Customer, 'id' | 'tenantId'>,
  id: string,
  param = 'payment_method',
): Promise<PaymentMethod> {
  const method = await findMethod(sql, customer.tenantId, id, param);
  if (method.customerId === customer.id) return method;
  throw invalid('payment_method_mismatch', `${id} belongs to another customer.`, param);
}

export async function defaultMethodOf(sql: Sql, customer: Customer): Promise<PaymentMethod | undefined> {
  const id = customer.defaultPaymentMethodId;
  const method = id ? await load(sql, paymentMethods, id) : undefined;
  return method?.removedAt ? undefined : method;
}

/** The method that a request names, or else the customer's default, unless it asks for one to be collected. */
export async function chosenMethod(
  sql: Sql,
  customer: Customer,
  request: { payment_method?: string; collect?: string; method_type?: string },
): Promise<PaymentMethod | undefined> {
  if (request.payment_method) return findCustomersMethod(sql, customer, request.payment_method);
  return request.collect || request.method_type ? undefined : defaultMethodOf(sql, customer);
}
