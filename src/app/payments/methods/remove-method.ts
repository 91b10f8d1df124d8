import { and, eq, isNull, sql } from 'drizzle-orm';
import { isOver } from '../../../domain/subscription';
import type { Context } from '../../../platform/context/context';
import { transact } from '../../../platform/context/transaction';
import type { Sql } from '../../../platform/db/connection';
import { load, lock } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import {
  customers,
  paymentMethods,
  payments,
  pspAccounts,
  subscriptions,
  vaultAccounts,
  type Customer,
  type PaymentMethod,
  type PspAccount,
  type VaultAccount,
} from '../../../platform/db/schema';
import { conflict, Problem } from '../../../platform/errors/problems';
import { isRejection } from '../../../providers/transport/faults';
import type { Call } from '../../../providers/transport/http';
import { announceCustomer } from '../../customers/customers';
import { changeMethod, methodsWithToken } from '../../customers/methods';
import { loadPayer } from '../../customers/payer';
import { connectPsp, connectVault } from '../../tenants/connections';
import { callProvider, isFault } from '../calls/provider-calls';
import { accountRefused } from '../calls/refused-account';
import { vaultedCardOf } from './method-tokens';

/** Providers go first, so that a method which they still hold can be removed again. */
export async function removeMethod(ctx: Context, method: PaymentMethod): Promise<PaymentMethod> {
  await refuseIfNeeded(ctx.db, method);
  const customer = await load(ctx.db, customers, method.customerId);
  const accountIds = method.pspAccountId ? [method.pspAccountId] : Object.keys(method.storedAt);
  for (const id of accountIds)
    await removeAtProvider(ctx, method, customer, await load(ctx.db, pspAccounts, id));
  if (method.vaultAccountId)
    await removeAtVault(ctx, method, await load(ctx.db, vaultAccounts, method.vaultAccountId));

  return transact(ctx, async (tx) => {
    const current = await lock(tx.sql, paymentMethods, method.id);
    if (current.removedAt) return current;
    const now = await nowFor(tx.sql, customer);
    const [leftWithout] = await tx.sql
      .update(customers)
      .set({ defaultPaymentMethodId: null })
      .where(and(eq(customers.id, customer.id), eq(customers.defaultPaymentMethodId, method.id)))
      .returning();
    if (leftWithout) announceCustomer(tx, 'customer.updated', leftWithout, now);
    return changeMethod(tx, method.id, 'removed', { removedAt: now });
  });
}

async function refuseIfNeeded(db: Sql, { id, customerId }: PaymentMethod): Promise<void> {
  const using = await db
    .select({ id: subscriptions.id, status: subscriptions.status })
    .from(subscriptions)
    .where(and(eq(subscriptions.customerId, customerId), eq(subscriptions.paymentMethodId, id)));
  const live = using.find(({ status }) => !isOver(status));
  if (live)
    throw conflict(
      'payment_method_in_use',
      `${live.id} is billed to this method. Give it another, or cancel it.`,
    );

  const [open] = await db
    .select({ id: payments.id })
    .from(payments)
    .where(
      and(eq(payments.customerId, customerId), eq(payments.paymentMethodId, id), isNull(payments.closedAt)),
    );
  if (open) throw conflict('payment_method_in_use', `${open.id} is still under way with this method.`);
}

async function removeAtProvider(
  ctx: Context,
  method: PaymentMethod,
  customer: Customer,
  account: PspAccount,
) {
  const psp = connectPsp(ctx, account);
  const known = method.storedAt[account.id];
  if (!psp.removeMethod || (await isShared(ctx.db, method, account, known?.token ?? method.token))) return;

  const payer = await loadPayer(ctx.db, customer, account.id);
  await removeAt(ctx, account, async (call) => {
    // An imported token is first looked at when it is needed. One that the provider refuses leaves nothing to remove.
    const stored = known ?? (await psp.adoptMethod(method.token, payer, call).catch(unlessTokenRefused));
    if (stored) await psp.removeMethod?.(stored, call);
  });
  if (method.vaultAccountId) await forgetToken(ctx.db, method, account.id);
}

function unlessTokenRefused(error: unknown): undefined {
  if (!isRejection(error) || error.details.misconfigured) throw error;
  return undefined;
}

async function removeAtVault(ctx: Context, method: PaymentMethod, account: VaultAccount): Promise<void> {
  if (await isShared(ctx.db, method, account, method.token)) return;
  await removeAt(ctx, account, async (call) =>
    connectVault(ctx, account).remove?.(vaultedCardOf(method), call),
  );
}

/** One token can be saved twice, and some vaults give equal cards the same one. */
async function isShared(db: Sql, method: PaymentMethod, account: PspAccount | VaultAccount, token: string) {
  return (await methodsWithToken(db, account, token)).some(({ id }) => id !== method.id);
}

async function removeAt(
  ctx: Context,
  account: PspAccount | VaultAccount,
  remove: (call: Call) => Promise<void>,
) {
  const outcome = await callProvider(ctx, { account, operation: 'remove_method' }, (call) =>
    remove(call).then(() => ({})),
  );
  if (!isFault(outcome)) return;
  if (outcome.misconfigured) throw accountRefused(outcome, account);
  const message = `The method could not be removed at ${account.provider}: ${outcome.message}`;
  throw outcome.kind === 'rejected'
    ? conflict('removal_refused', message)
    : new Problem(503, 'provider_unavailable', message);
}

/** The vault relays the card afresh if that account is ever to charge it again. */
export async function forgetToken(db: Sql, { id }: PaymentMethod, accountId: string): Promise<void> {
  const storedAt = sql`${paymentMethods.storedAt} - ${accountId}::text`;
  await db.update(paymentMethods).set({ storedAt }).where(eq(paymentMethods.id, id));
}
