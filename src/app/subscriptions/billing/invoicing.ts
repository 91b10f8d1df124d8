import type { Sale } from '../../../domain/invoicing/lines';
import type { Bill } from '../../../domain/invoicing/renewal';
import { isOver } from '../../../domain/subscription';
import type { Invoice } from '../../../platform/db/schema';
import { conflict } from '../../../platform/errors/problems';
import { newId } from '../../../platform/keys/ids';
import { letterheadOf } from '../../invoices/letterhead';
import { addInvoice } from '../../invoices/records';
import type { LockedSubscription } from '../record/locked-subscription';
import { wantsFinalInvoice } from '../record/records';

interface Issue extends Pick<Invoice, 'reason'> {
  /** A draft is issued when it is paid. A void one stands for a period that was forgiven. */
  status: 'draft' | 'open' | 'void';
  itemId?: string;
}

/** Stores the bill as an invoice, which takes the waiting lines and the balance with it. */
export async function invoiceFor(
  subscription: LockedSubscription,
  { sums, coupon, changes }: Bill,
  issue: Issue,
): Promise<Invoice> {
  const { tx, row, now, settings } = subscription;
  const { customer, tax } = await subscription.circumstances();
  const letterhead =
    issue.status === 'void' ? null : await letterheadOf(tx, { ...row, settings, customer }, sums.tax, now);
  const invoice = await addInvoice(tx, {
    ...sums,
    ...issue,
    id: newId('inv'),
    tenantId: row.tenantId,
    customerId: row.customerId,
    subscriptionId: row.id,
    currency: row.currency,
    couponCode: coupon?.code ?? null,
    couponStartedAt: coupon && !row.coupon?.startedAt ? coupon.startedAt : null,
    carriedForward: Math.max(Math.min(changes.balance, sums.total), 0),
    taxStatus: tax.status,
    letterhead,
    numberPrefix: letterhead && settings.invoice_prefix,
    issuedAt: issue.status === 'open' ? now : null,
    createdAt: now,
  });
  subscription.update({
    balance: changes.balance,
    waitingLines: changes.waitingLines,
    coupon: changes.coupon,
    latestInvoiceId: invoice.id,
  });
  return invoice;
}

/** So that the row stays small, and an invoice of a size to read. */
export const MAX_WAITING_LINES = 500;

/** Puts what a merchant or a customer asked for on the next invoice. */
export function addWaitingLines(subscription: LockedSubscription, sales: Sale[]): void {
  const waitingLines = [...subscription.row.waitingLines, ...sales];
  if (sales.length > 0 && waitingLines.length > MAX_WAITING_LINES)
    throw conflict(
      'too_many_waiting_lines',
      `${MAX_WAITING_LINES} lines at most can wait for the next invoice.`,
    );
  subscription.update({ waitingLines });
}

/** Lines that follow from what a provider reports. No limit refuses them, and after the end they get a final invoice. */
export function addCorrections(subscription: LockedSubscription, sales: Sale[]): void {
  const { row, now } = subscription;
  subscription.update({ waitingLines: [...row.waitingLines, ...sales] });
  if (isOver(row.status) && wantsFinalInvoice(row))
    subscription.update({ finalInvoiceAt: row.finalInvoiceAt ?? now });
}
