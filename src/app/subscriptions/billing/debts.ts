import { NO_PAID_TIME } from '../../../domain/invoicing/paid-time';
import { afterVoiding, type Bill } from '../../../domain/invoicing/renewal';
import { describeMoney } from '../../../domain/money';
import { NOTHING_OWED } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import { invoices, items, type Invoice, type Item, type Subscription } from '../../../platform/db/schema';
import type { Problem } from '../../../platform/errors/problems';
import { closeAttention, raiseAttention } from '../../attention/raise';
import { voidInvoice } from '../../invoices/records';
import { refusalOfSum } from '../../payments/routing/refusals';
import type { LockedSubscription } from '../record/locked-subscription';
import { aboutItem, changeItem } from './items';

/** What a payment is asked for. A final invoice has no item, and a period from before there were invoices has no invoice. */
export interface Debt {
  amount: number;
  item?: Item;
  invoiceId: string | null;
}

export const debtOfItem = (item: Item): Debt => ({ amount: item.amount, item, invoiceId: item.invoiceId });
export const debtOfInvoice = ({ id, amountDue }: Invoice): Debt => ({ amount: amountDue, invoiceId: id });

export async function debtWith(
  db: Sql,
  itemId: string | null,
  invoiceId: string | null,
): Promise<Debt | undefined> {
  if (itemId) return debtOfItem(await load(db, items, itemId));
  return invoiceId ? debtOfInvoice(await load(db, invoices, invoiceId)) : undefined;
}

export const owedDebt = ({ tx, row }: LockedSubscription): Promise<Debt | undefined> =>
  debtWith(tx.sql, row.owedItemId, row.owedInvoiceId);

/** For an event's `detail`. */
export const aboutDebt = ({ item, invoiceId, amount }: Debt, { currency }: Subscription) =>
  item ? aboutItem(item) : { invoice: invoiceId, amount, currency };

/** What giving the debt up hands back to the subscription. */
export async function returnedBy(
  db: Sql,
  row: Subscription,
  debt: Debt | undefined,
): Promise<Partial<Bill['changes']>> {
  if (debt?.invoiceId) return afterVoiding(row, await load(db, invoices, debt.invoiceId));
  return debt?.item ? { balance: row.balance + debt.item.amount - debt.item.price } : {};
}

/** Gives up a period that was never paid. Only its own lines are dropped. */
export async function dropPeriod(
  subscription: LockedSubscription,
  debt: Debt,
  status: 'failed' | 'skipped' = 'failed',
): Promise<void> {
  const { tx, row, now } = subscription;
  subscription.update({ ...(await returnedBy(tx.sql, row, debt)), ...NOTHING_OWED, paidTime: NO_PAID_TIME });
  if (debt.item) await changeItem(subscription, debt.item.id, { status });
  const invoice = debt.invoiceId ? await load(tx.sql, invoices, debt.invoiceId) : undefined;
  if (invoice) await voidInvoice(tx, invoice, now);
  // A sign-up that was never paid has bought nothing.
  if (invoice?.status === 'draft') subscription.update({ waitingLines: [] });
  await clearUnchargeable(subscription);
}

/** Why the provider cannot take the sum, as when it is over its maximum, or the debt arose at another provider. */
export const refusalOfDebt = ({ provider, currency }: Subscription, amount: number): Problem | undefined =>
  amount > 0 ? refusalOfSum(provider, { amount, currency }) : undefined;

export function reportUnchargeable(
  { tx, row, now }: LockedSubscription,
  amount: number,
  refusal: Problem,
): Promise<void> {
  const sum = describeMoney({ amount, currency: row.currency });
  const message = `${sum} cannot be charged. ${refusal.message} Mark it paid, void it, or give the subscription a method at another provider.`;
  return raiseAttention(tx, 'debt_not_chargeable', row, message, now);
}

export async function clearUnchargeable({ tx, row, now }: LockedSubscription): Promise<void> {
  await closeAttention(tx, 'debt_not_chargeable', row, { at: now });
}
