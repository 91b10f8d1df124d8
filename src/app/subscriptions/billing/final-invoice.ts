import type { Circumstances } from '../../../domain/invoicing/invoice';
import { billOf, type Bill } from '../../../domain/invoicing/renewal';
import { balanceOf, isOver, NOTHING_OWED } from '../../../domain/subscription';
import type { Invoice, Subscription } from '../../../platform/db/schema';
import { payInvoice, voidInvoice } from '../../invoices/records';
import type { LockedSubscription } from '../record/locked-subscription';
import { wantsFinalInvoice } from '../record/records';
import { gatherUsage } from './gather-usage';
import { invoiceFor } from './invoicing';

/** What is left to bill at the end. Undefined if that is nothing, or a balance too small to charge. */
function billOfWhatIsLeft(row: Subscription, circumstances: Circumstances, at: Date): Bill | undefined {
  const bill = billOf(row, [], at, circumstances, row.endedAt ?? at);
  if (bill.sums.lines.length === 0 && bill.sums.amountDue === 0) return undefined;
  // Late usage brings further final invoices, and a fixed amount does not come off each of them.
  return bill.coupon?.amountOff ? { ...bill, changes: { ...bill.changes, coupon: null } } : bill;
}

/** Where the waiting charges were waived, it is for a bounce alone. */
export function finalBill(row: Subscription, circumstances: Circumstances, at: Date): Bill | undefined {
  const isWaived = !wantsFinalInvoice(row) && balanceOf(row) >= row.balance;
  return billOfWhatIsLeft(isWaived ? { ...row, waitingLines: [] } : row, circumstances, at);
}

/** It is collected on the ladder like any other, and revives nothing. */
export async function issueFinalInvoice(subscription: LockedSubscription): Promise<void> {
  if (wantsFinalInvoice(subscription.row)) await gatherUsage(subscription);
  const { tx, row, now } = subscription;
  subscription.update({ finalInvoiceAt: null });
  const bill = finalBill(row, await subscription.circumstances(), now);
  if (!bill) return;
  const { id, amountDue } = await invoiceFor(subscription, bill, { reason: 'final', status: 'open' });
  if (amountDue === 0) await payInvoice(tx, id, {}, now);
  else subscription.update({ ...NOTHING_OWED, owedInvoiceId: id, rungAt: now });
}

/** Where no final invoice is to come, a credit among the waiting lines gets one before it is paid out. It collects nothing. */
export async function invoiceCreditLeft(subscription: LockedSubscription): Promise<void> {
  const { tx, row, now } = subscription;
  if (!isOver(row.status) || row.finalInvoiceAt || balanceOf(row) >= 0) return;
  const bill = billOfWhatIsLeft(row, await subscription.circumstances(), now);
  if (!bill || bill.sums.amountDue > 0) return;
  const { id } = await invoiceFor(subscription, bill, { reason: 'final', status: 'open' });
  await payInvoice(tx, id, {}, now);
}

/** Its lines are forgiven, as no invoice follows that they could go on to. */
export async function voidFinalInvoice(subscription: LockedSubscription, invoice: Invoice): Promise<void> {
  const { tx, row, now } = subscription;
  await voidInvoice(tx, invoice, now);
  subscription.update({ balance: row.balance + invoice.balanceApplied });
  if (row.owedInvoiceId === invoice.id) subscription.update(NOTHING_OWED);
}
