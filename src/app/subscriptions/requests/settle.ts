import { z } from 'zod';
import type { TenantContext } from '../../../platform/context/context';
import { findOwned, load } from '../../../platform/db/lookup';
import { invoices, items, type Invoice } from '../../../platform/db/schema';
import { conflict } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import {
  aboutDebt,
  clearUnchargeable,
  debtOfInvoice,
  debtOfItem,
  dropPeriod,
  owedDebt,
  type Debt,
} from '../billing/debts';
import { voidFinalInvoice } from '../billing/final-invoice';
import { freshStart } from '../billing/restart';
import { closeSubscription } from '../collection/closing';
import { markPaid } from '../collection/outcomes';
import type { LockedSubscription } from '../record/locked-subscription';
import { clearTheWay, command, paymentInProgress } from './command';

export const outOfBandRequest = z.strictObject({
  out_of_band: z.literal(true).describe('The money came another way, such as by bank transfer.'),
  note: field.shortText.optional(),
});

/** How a person ends a debt that no payment of ours has paid. */
export interface Settlement {
  how: 'mark_paid' | 'void';
  note?: string;
}

const isUnsettled = ({ status }: Invoice) => status !== 'paid' && status !== 'void';

export async function settleInvoice(
  ctx: TenantContext,
  id: string,
  settlement: Settlement,
): Promise<Invoice> {
  const found = await findOwned(ctx.db, invoices, ctx.tenant.id, id);
  const refusal = (status: string) =>
    conflict(
      'invalid_invoice_state',
      `This invoice is ${status}, so it cannot be ${settlement.how === 'void' ? 'voided' : 'marked paid'}.`,
    );
  if (!isUnsettled(found)) throw refusal(found.status);
  const isOfAChange = found.status === 'draft' && !found.itemId;
  if (isOfAChange && settlement.how === 'mark_paid') throw refusal('the draft of a change');

  await clearTheWay(ctx, found.subscriptionId);
  const decide = async (subscription: LockedSubscription) => {
    const invoice = await load(subscription.tx.sql, invoices, id);
    // Withdrawing its payment has voided it.
    if (isOfAChange && invoice.status === 'void') return;
    if (!isUnsettled(invoice)) throw refusal(invoice.status);
    const item = invoice.itemId ? await load(subscription.tx.sql, items, invoice.itemId) : undefined;
    await settle(subscription, item ? debtOfItem(item) : debtOfInvoice(invoice), settlement);
  };
  await command(ctx, found.subscriptionId, decide);
  return load(ctx.db, invoices, id);
}

/** For whatever the subscription owes, which may have no invoice. `first` runs in the same transaction. */
export async function settleOwed(
  ctx: TenantContext,
  id: string,
  settlement: Settlement,
  first: (subscription: LockedSubscription) => Promise<void>,
): Promise<void> {
  await clearTheWay(ctx, id);
  await command(ctx, id, async (subscription) => {
    await first(subscription);
    const debt = await owedDebt(subscription);
    if (debt) await settle(subscription, debt, settlement);
  });
}

async function settle(
  subscription: LockedSubscription,
  debt: Debt,
  { how, note = '' }: Settlement,
): Promise<void> {
  const { tx, row, now } = subscription;
  if (row.openPaymentId) throw paymentInProgress(row);
  const isLapsed = row.status === 'suspended' && now >= row.nextItemAt;
  await clearUnchargeable(subscription);

  if (how === 'mark_paid') {
    await markPaid(subscription, debt, { note });
    // The time that it stood suspended is not billed.
    if (isLapsed) subscription.update(freshStart(now));
  } else if (!debt.item)
    await voidFinalInvoice(subscription, await load(tx.sql, invoices, debt.invoiceId ?? ''));
  else if (row.status === 'incomplete') await closeSubscription(subscription, 'requested');
  else await forgive(subscription, debt, isLapsed);
}

/** A subscription whose unpaid period is over stays suspended: there is no time left to give. */
async function forgive(subscription: LockedSubscription, debt: Debt, isLapsed: boolean): Promise<void> {
  const { row } = subscription;
  const detail = aboutDebt(debt, row);
  await dropPeriod(subscription, debt, 'skipped');
  subscription.announce('subscription.period_skipped', { detail });
  if (isLapsed || row.status === 'paused' || row.status === 'active') return;
  subscription.update({ status: 'active' });
  subscription.announce('subscription.recovered', { detail });
}
