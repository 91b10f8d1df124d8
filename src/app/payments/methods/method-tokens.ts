import { createHash } from 'node:crypto';
import { eq, sql } from 'drizzle-orm';
import type { StoredMethod } from '../../../domain/provider-reports';
import { theRow } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import { paymentMethods, vaultAccounts, type PaymentMethod } from '../../../platform/db/schema';
import type { Payer } from '../../../providers/psp/port';
import { methodDeclined, ProviderFault } from '../../../providers/transport/faults';
import type { VaultedCard } from '../../../providers/vault/port';
import { connectVault } from '../../tenants/connections';
import type { Exchange } from '../calls/exchange';
import { faultOf, isFault, type Fault } from '../calls/provider-calls';
import { noteAcceptance } from '../calls/refused-account';

/**
 * Makes sure that the account knows the payment's method: an imported token is adopted, and a vault relays
 * its card, once per account. No money moves here, so no fault leaves the payment in doubt.
 */
export async function readyMethod(exchange: Exchange): Promise<Fault | undefined> {
  const { ctx, method, payer, account } = exchange;
  if (method?.removedAt) return faultOf(methodDeclined({ kind: 'hard', code: 'payment_method_removed' }));
  if (!method || !payer || method.storedAt[account.id]) return undefined;

  const stored = method.vaultAccountId
    ? await relayCard(exchange, method, method.vaultAccountId, payer)
    : await exchange.call('adopt_method', (psp, _, call) => psp.adoptMethod(method.token, payer, call));
  if (isFault(stored)) return stored.kind === 'unknown' ? { ...stored, kind: 'not_sent' } : stored;

  // If two payments raced to do this, the first token stands.
  const storedAt = sql`${JSON.stringify({ [account.id]: stored })}::jsonb || ${paymentMethods.storedAt}`;
  exchange.method = theRow(
    await ctx.db
      .update(paymentMethods)
      .set({ ...missingDetails(method, stored), storedAt })
      .where(eq(paymentMethods.id, method.id))
      .returning(),
  );
  return undefined;
}

async function relayCard(exchange: Exchange, method: PaymentMethod, vaultAccountId: string, payer: Payer) {
  const { ctx, account, payment } = exchange;
  const vaultAccount = await load(ctx.db, vaultAccounts, vaultAccountId);
  // By payment, so that a refusal stored under this key is not replayed at the next attempt.
  const digest = createHash('sha256').update(`${payment.id} ${account.id}`).digest('base64url');
  const request = {
    reference: `card_${digest.slice(0, 19)}`,
    payer,
    currency: payment.currency,
  };
  const stored = await exchange.call('store_card', (psp, _, call) => {
    if (psp.storeCard)
      return psp.storeCard(connectVault(ctx, vaultAccount).relay(vaultedCardOf(method)), request, call);
    throw new ProviderFault('rejected', {
      code: 'no_vault_relay',
      message: 'This provider takes no card from a vault',
    });
  });
  if (!isFault(stored)) await noteAcceptance(ctx, vaultAccount, payment);
  return stored;
}

export const vaultedCardOf = (method: PaymentMethod): VaultedCard => ({
  token: method.token,
  last4: method.last4 ?? undefined,
  expMonth: method.expMonth ?? undefined,
  expYear: method.expYear ?? undefined,
});

export const missingDetails = (method: PaymentMethod, stored: StoredMethod) => ({
  type: method.type ?? stored.type ?? null,
  brand: method.brand ?? stored.brand ?? null,
  last4: method.last4 ?? stored.last4 ?? null,
  expMonth: method.expMonth ?? stored.expMonth ?? null,
  expYear: method.expYear ?? stored.expYear ?? null,
  fingerprint: method.fingerprint ?? stored.fingerprint ?? null,
  networkTransactionId: method.networkTransactionId ?? stored.networkTransactionId ?? null,
  transactionLinkId: method.transactionLinkId ?? stored.transactionLinkId ?? null,
});
