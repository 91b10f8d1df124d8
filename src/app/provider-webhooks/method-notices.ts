import type { MethodNotice } from '../../domain/provider-reports';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { load, lock } from '../../platform/db/lookup';
import { paymentMethods, pspAccounts, type PaymentMethod, type PspAccount } from '../../platform/db/schema';
import { changeMethod, methodsWithToken } from '../customers/methods';
import { callProvider, isFault } from '../payments/calls/provider-calls';
import { forgetToken } from '../payments/methods/remove-method';
import { collectWithUpdatedMethod } from '../subscriptions/collection/method-life';
import { connectPsp } from '../tenants/connections';

/**
 * Refreshes or blocks the methods that a notice is about. False if it is worth another try: the notice may have
 * overtaken the method, or the provider could not be asked. At the last try, its word is taken.
 */
export async function actOnMethodNotice(
  ctx: Context,
  accountId: string,
  notice: MethodNotice,
  { lastTry }: { lastTry: boolean },
): Promise<boolean> {
  const account = await load(ctx.db, pspAccounts, accountId);
  const methods = await methodsWithToken(ctx.db, account, notice.token);
  for (const method of methods) {
    const report = await askAbout(ctx, account, method, notice);
    if (report && isFault(report) && !lastTry) return false;
    const current = report && !isFault(report) ? report : undefined;

    if (current ? current.kind === 'gone' : notice.change !== 'updated')
      await end(ctx, method, account, notice);
    else if (notice.change === 'updated')
      await refresh(ctx, method, current?.kind === 'usable' ? current.method : notice.card);
  }
  return methods.length > 0;
}

/** Notices come in any order, and only a method that was detached cannot have changed since. */
async function askAbout(ctx: Context, account: PspAccount, method: PaymentMethod, { change }: MethodNotice) {
  const psp = connectPsp(ctx, account);
  const read = psp.readMethod?.bind(psp);
  const stored = method.storedAt[account.id];
  if (change === 'detached' || !read || !stored) return undefined;
  return callProvider(ctx, { account, operation: 'read_method' }, (call) => read(stored, call));
}

async function end(ctx: Context, method: PaymentMethod, account: PspAccount, { change }: MethodNotice) {
  // Only this provider's copy is gone. The card itself is in the vault.
  if (method.vaultAccountId) return forgetToken(ctx.db, method, account.id);
  await transact(ctx, async (tx) => {
    const { blockedBy, removedAt } = await lock(tx.sql, paymentMethods, method.id);
    if (blockedBy === 'hard' || removedAt) return;
    await changeMethod(
      tx,
      method.id,
      'blocked',
      { blockedBy: 'hard' },
      { reason: change === 'updated' ? 'disabled' : change },
    );
  });
}

async function refresh(ctx: Context, { id }: PaymentMethod, card: MethodNotice['card'] = {}): Promise<void> {
  const { brand, last4, expMonth, expYear } = card;
  const method = await transact(ctx, (tx) =>
    changeMethod(tx, id, 'updated', { brand, last4, expMonth, expYear, blockedBy: null }),
  );
  await collectWithUpdatedMethod(ctx, method);
}
