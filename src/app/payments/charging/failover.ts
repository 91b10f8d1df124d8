import { and, isNull } from 'drizzle-orm';
import { transact } from '../../../platform/context/transaction';
import { nowFor } from '../../../platform/db/now';
import { payments } from '../../../platform/db/schema';
import { Exchange } from '../calls/exchange';
import { stillHeld } from '../calls/lease';
import { isVaults, type Fault } from '../calls/provider-calls';
import { changeTo } from '../record/records';
import { refusalOfPayment } from '../routing/refusals';
import { accountsFor } from '../routing/routing';

/** The charge was certainly not made, because the account is out of reach or out of order. */
export function isOutage(fault: Fault): boolean {
  if (fault.kind === 'rejected') return Boolean(fault.misconfigured) && !isVaults(fault);
  return fault.kind === 'not_sent' && (fault.code === 'breaker_open' || fault.code === 'unreachable');
}

/** Moves a vaulted card's payment to the next account that can take it, unless it was withdrawn meanwhile. */
export async function failOver(
  from: Exchange,
  fault: Fault,
  failedAccounts: string[],
): Promise<Exchange | undefined> {
  const { ctx, payment, method } = from;
  if (!method?.vaultAccountId || payment.status !== 'created') return undefined;
  const next = (await accountsFor(ctx.db, payment.tenantId, method)).find(
    ({ id, provider }) => !failedAccounts.includes(id) && !refusalOfPayment(provider, payment),
  );
  if (!next) return undefined;

  const moved = await transact(ctx, async (tx) => {
    const [row] = await tx.sql
      .update(payments)
      .set({ pspAccountId: next.id, provider: next.provider, pspRef: null, pspState: {} })
      .where(and(stillHeld(payments, payment), isNull(payments.request)))
      .returning();
    if (!row) return undefined;
    const detail = { from: from.account.id, psp_account: next.id, reason: `failover: ${fault.message}` };
    tx.audit('payment.failed_over', { ...changeTo(row, await nowFor(tx.sql, row)), detail });
    return row;
  });
  return moved && Exchange.open(ctx, moved);
}
