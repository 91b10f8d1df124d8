import { and, eq, inArray, isNull, lte, or } from 'drizzle-orm';
import { after, SECOND } from '../../../domain/time';
import type { Context } from '../../../platform/context/context';
import { transact, type Tx } from '../../../platform/context/transaction';
import { lock } from '../../../platform/db/lookup';
import {
  payments,
  pspAccounts,
  pspGates,
  vaultAccounts,
  type AccountRefusal,
  type Payment,
  type PspAccount,
  type VaultAccount,
} from '../../../platform/db/schema';
import { updateAndLoad, updateRow } from '../../../platform/db/statements';
import { invalid, type Problem } from '../../../platform/errors/problems';
import { closeAttention, raiseAttention } from '../../attention/raise';
import { presentPspAccount, presentVaultAccount } from '../../tenants/account-resources';
import { paymentBell } from '../record/records';
import type { Fault } from './provider-calls';

// A merchant's mistake must not punish their customers. A renewal that meets refused credentials or
// configuration stays unsent, and so uses no rung, until the account is mended.

type Account = PspAccount | VaultAccount;

/** A little under the wait of a held renewal, so that a lone one always finds its turn. */
const TRY_EVERY = 50 * SECOND;
/** The others find out at their own next try. */
const WOKEN_AT_ONCE = 500;

const isPsp = (account: Account): account is PspAccount => 'chargesPerSecond' in account;
const tableOf = (account: Account) => (isPsp(account) ? pspAccounts : vaultAccounts);

/** Whoever asks for a payment is told of a refusal at once. Nobody waits for a renewal. */
export const waitsForMending = ({ purpose }: Payment): boolean => purpose === 'renewal';

/** Refused credentials are tried by one renewal a minute, as a provider may lock out whoever insists. */
export async function holdBack({ db }: Context, account: PspAccount): Promise<Fault | undefined> {
  if (account.refusal?.of !== 'credentials') return undefined;
  const { accountId, nextTryAt } = pspGates;
  const { rowCount: hasTurn } = await db
    .update(pspGates)
    .set({ nextTryAt: after(new Date(), TRY_EVERY) })
    .where(and(eq(accountId, account.id), or(isNull(nextTryAt), lte(nextTryAt, new Date()))));
  const { code, message } = account.refusal;
  return hasTurn ? undefined : { fault: true, kind: 'rejected', misconfigured: 'credentials', code, message };
}

export function noteRefusal(
  ctx: Context,
  account: Account,
  refusal: AccountRefusal,
  payment: Payment,
): Promise<void> {
  const said = `${account.provider} refused this account's ${refusal.of} for ${payment.id}: ${refusal.message.replace(/\.$/, '')}.`;
  const holds = waitsForMending(payment) && payment.status === 'created';
  return transact(ctx, async (tx) => {
    // No later charge would show that this one thing has been mended, so a person must say so.
    if (refusal.of === 'configuration' && !holds)
      return raiseAttention(tx, 'provider_rejected', account, said);

    const before = await lock(tx.sql, tableOf(account), account.id);
    if (holds)
      await updateRow(tx.sql, payments, { id: payment.id, status: 'created' }, { heldBy: account.id });
    if (before.refusal?.of !== refusal.of) await setRefusal(tx, before, refusal);
    const message = `${said} Renewals that meet this are held, and use no retry. They go on by themselves once it is mended, here or at ${account.provider}.`;
    await raiseAttention(tx, 'account_refused', account, message);
  });
}

/** The account has served this payment. That proves its credentials, but only a part of its configuration. */
export async function noteAcceptance(ctx: Context, account: Account, payment: Payment): Promise<void> {
  if (!account.refusal) return;
  await transact(ctx, async (tx) => {
    const current = await lock(tx.sql, tableOf(account), account.id);
    const held = eq(payments.heldBy, account.id);
    await tx.sql
      .update(payments)
      .set({ heldBy: null })
      .where(and(held, eq(payments.id, payment.id)));
    if (!current.refusal) return;
    if (current.refusal.of === 'configuration' && (await tx.sql.$count(payments, held)) > 0) return;
    await setRefusal(tx, current, null);
    await wakeHeld(tx, account, 'the account was mended');
  });
}

/** For an account that the merchant has just changed. */
export function retryHeld(ctx: Context, account: Account): Promise<void> {
  return transact(ctx, async (tx) => {
    await tx.sql.update(pspGates).set({ nextTryAt: null }).where(eq(pspGates.accountId, account.id));
    await wakeHeld(tx, account, 'a change to the account');
  });
}

async function setRefusal(tx: Tx, before: Account, refusal: AccountRefusal | null): Promise<void> {
  const account = await updateAndLoad(tx.sql, tableOf(before), before.id, { refusal });
  if (before.refusal) await closeAttention(tx, 'account_refused', account);
  const { tenantId } = account;
  const what = refusal ? 'refused' : 'mended';
  if (isPsp(account))
    tx.announce(`psp_account.${what}`, { tenantId, subject: presentPspAccount(tx.ctx.config, account) });
  else tx.announce(`vault_account.${what}`, { tenantId, subject: presentVaultAccount(account) });
}

async function wakeHeld(tx: Tx, account: Account, cause: string): Promise<void> {
  const held = tx.sql
    .select({ id: payments.id })
    .from(payments)
    .where(eq(payments.heldBy, account.id))
    .limit(WOKEN_AT_ONCE)
    .for('no key update', { skipLocked: true });
  const woken = await tx.sql
    .update(payments)
    .set({ checkAt: new Date() })
    .where(inArray(payments.id, held))
    .returning();
  for (const payment of woken) tx.ring({ ...paymentBell(payment), cause });
}

export const accountRefused = ({ misconfigured, message }: Fault, { id, provider }: Account): Problem =>
  invalid('account_refused', `${provider} refuses the ${misconfigured} of ${id}: ${message}`);
