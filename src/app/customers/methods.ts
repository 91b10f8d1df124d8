import { z } from 'zod';
import { theRow, type Sql } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { paymentMethods, type Customer, type PaymentMethod } from '../../platform/db/schema';
import type { Tx } from '../../platform/context/transaction';
import type { StoredMethod } from '../../domain/provider-reports';
import { heading, resource } from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { invalid } from '../../platform/errors/problems';

export const methodResource = resource('payment_method', {
  customer: z.string(),
  psp_account: z.string().nullable(),
  vault_account: z.string().nullable(),
  type: z.string().nullable(),
  brand: z.string().nullable(),
  last4: z.string().nullable(),
  exp_month: z.int().nullable(),
  exp_year: z.int().nullable(),
  blocked_by: z
    .enum(['hard', 'authentication'])
    .nullable()
    .describe('The decline that stopped automatic attempts.'),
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
  blocked_by: method.blockedBy,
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
  const { state, ...details } = stored;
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
  const { tenantId, customerId, createdAt } = method;
  tx.announce('payment_method.created', {
    tenantId,
    customerId,
    subject: presentMethod(method),
    at: createdAt,
  });
  return method;
}

export async function findCustomersMethod(
  sql: Sql,
  customer: Pick<Customer, 'id' | 'tenantId'>,
  id: string,
): Promise<PaymentMethod> {
  const method = await findOwned(sql, paymentMethods, customer.tenantId, id, 'payment_method');
  if (method.customerId === customer.id) return method;
  throw invalid('payment_method_mismatch', `${id} belongs to another customer.`, 'payment_method');
}
