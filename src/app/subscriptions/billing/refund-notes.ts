import { eq } from 'drizzle-orm';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { leftToCredit } from '../../../domain/invoicing/credit-note';
import type { Taxed } from '../../../domain/invoicing/tax';
import { balanceOf, isOver } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import {
  creditNotes,
  payments,
  refunds,
  type CreditNote,
  type Invoice,
  type Refund,
} from '../../../platform/db/schema';
import { creditInvoice } from '../../invoices/records';
import type { LockedSubscription } from '../record/locked-subscription';
import { withdrawExcessCredit } from './credits';
import { uninvoicedPaidBy, withdrawUninvoicedCredit } from './uninvoiced';

/** Why a note is made, and the lines that it takes back if it is not for its invoice as a whole. */
export interface Grounds {
  reason?: string;
  about?: Taxed[];
}

/** A credit note that is carried on the balance, after tax. */
export async function creditBalance(
  subscription: LockedSubscription,
  invoice: Invoice,
  total: number,
  grounds: Grounds,
): Promise<CreditNote> {
  const { tx, row, now } = subscription;
  subscription.update({ balance: row.balance - total });
  return creditInvoice(tx, invoice, total, { ...grounds, balanceApplied: -total }, now);
}

/** Each refund of the payment that paid an invoice has one note. What it pays out of a credit is not credited again. */
export async function creditRefund(
  subscription: LockedSubscription,
  invoice: Invoice,
  refund: Refund,
  about?: Taxed[],
): Promise<void> {
  const { tx, row, now } = subscription;
  const owedBack = await owedBackFor(tx.sql, invoice);
  const credit = Math.min(-row.balance, isOver(row.status) ? Math.max(-balanceOf(row), owedBack) : owedBack);
  const total = Math.max(Math.min(refund.amount - Math.max(credit, 0), leftToCredit(invoice)), 0);
  const balanceApplied = refund.amount - total;
  await creditInvoice(
    tx,
    invoice,
    total,
    { reason: refund.reason, refundId: refund.id, balanceApplied, about },
    now,
  );
  if (balanceApplied) subscription.update({ balance: row.balance + balanceApplied });
}

/** The invoice's refunds that failed, less what later ones have made good. */
async function owedBackFor(db: Sql, invoice: Invoice): Promise<number> {
  const notes = await db
    .select({ paidOut: creditNotes.balanceApplied, amount: refunds.amount, status: refunds.status })
    .from(creditNotes)
    .innerJoin(refunds, eq(refunds.id, creditNotes.refundId))
    .where(eq(creditNotes.invoiceId, invoice.id));
  return sumOf(notes, ({ paidOut, amount, status }) => (status === 'failed' ? amount : 0) - paidOut);
}

/** A credit note stands though its refund fails, so the sum goes to the balance. With no note, only a credit that it paid out does. */
export async function followRefund(
  subscription: LockedSubscription,
  before: Refund,
  refund: Refund,
): Promise<void> {
  const { tx, row } = subscription;
  const [note] = await tx.sql.select().from(creditNotes).where(eq(creditNotes.refundId, refund.id));
  const atStake = note ? refund.amount : refund.creditPaidOut;
  if (atStake > 0 && (before.status === 'failed') !== (refund.status === 'failed')) {
    subscription.update({ balance: row.balance + (refund.status === 'failed' ? -atStake : atStake) });
    subscription.announce('subscription.updated', { detail: { refund: refund.id } });
    if (note) await withdrawExcessCredit(subscription, note.invoiceId);
  }
  if (note) return;
  const payment = await load(tx.sql, payments, refund.paymentId);
  await withdrawUninvoicedCredit(subscription, await uninvoicedPaidBy(tx.sql, payment));
}
