import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { leftToCredit } from '../../../domain/invoicing/credit-note';
import { describeMoney } from '../../../domain/money';
import { balanceOf, isOver } from '../../../domain/subscription';
import type { TenantContext } from '../../../platform/context/context';
import { theRow } from '../../../platform/db/connection';
import { findOwned, load } from '../../../platform/db/lookup';
import { creditNotes, invoices, type CreditNote, type Invoice } from '../../../platform/db/schema';
import { conflict, invalid } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { advanceRefundIfDue } from '../../payments/refunds/advance-refund';
import { openRefund } from '../../payments/refunds/refund';
import { checkUndisputed, leftToRefund, takenBackFrom } from '../../payments/refunds/taken-back';
import { creditBalance } from '../billing/refund-notes';
import { lockPaymentOf } from '../collection/payment-owner';
import type { LockedSubscription } from '../record/locked-subscription';
import { command } from './command';

export const newCreditNote = z.strictObject({
  invoice: field.id,
  amount: field.amount.optional().describe('With its tax. By default, all that is left.'),
  reason: field.shortText.optional(),
  refund: z.boolean().default(true).describe("False carries it on the subscription's balance."),
});

type NewCreditNote = z.infer<typeof newCreditNote>;

export async function createCreditNote(ctx: TenantContext, input: NewCreditNote): Promise<CreditNote> {
  const { id: invoiceId, subscriptionId } = await findOwned(
    ctx.db,
    invoices,
    ctx.tenant.id,
    input.invoice,
    'invoice',
  );
  let note: CreditNote | undefined;
  const decide = async (subscription: LockedSubscription) => {
    const invoice = await load(subscription.tx.sql, invoices, invoiceId);
    if (invoice.status !== 'paid')
      throw conflict(
        'invalid_invoice_state',
        `Only a paid invoice can be credited, and this one is ${invoice.status}. An unpaid one can be voided.`,
      );
    note = await (input.refund ? refund : carry)(subscription, invoice, input);
  };
  await command(
    ctx,
    subscriptionId,
    decide,
    async (ctx) => note?.refundId && advanceRefundIfDue(ctx, note.refundId),
  );
  // Its number came with the commit.
  return load(ctx.db, creditNotes, note?.id ?? '');
}

function checkAmount({ currency }: Invoice, amount: number, left: number): void {
  if (amount > 0 && amount <= left) return;
  const sum = describeMoney({ amount: Math.max(left, 0), currency });
  throw invalid('credit_exceeds_invoice', `${sum} of this invoice is left to credit.`, 'amount');
}

async function carry(
  subscription: LockedSubscription,
  invoice: Invoice,
  { amount, reason }: NewCreditNote,
): Promise<CreditNote> {
  // A sum that a later invoice collects is credited there.
  const { bounced } = await takenBackFrom(subscription.tx.sql, invoice.paymentId);
  const left = leftToCredit(invoice) - invoice.carriedForward - bounced;
  checkAmount(invoice, amount ?? left, left);
  const note = await creditBalance(subscription, invoice, amount ?? left, { reason });
  subscription.announce('subscription.updated', { detail: { credit_note: note.id } });
  return note;
}

async function refund(
  subscription: LockedSubscription,
  invoice: Invoice,
  { amount, reason }: NewCreditNote,
): Promise<CreditNote> {
  const { tx, row } = subscription;
  if (!invoice.paymentId)
    throw invalid('nothing_to_refund', 'No payment of ours paid this invoice. Use refund: false.', 'refund');
  // After the end, a refund pays out the credit that is left before it credits any more.
  const left = leftToCredit(invoice) + (isOver(row.status) ? Math.max(-balanceOf(row), 0) : 0);
  const payment = await lockPaymentOf(subscription, invoice.paymentId);
  await checkUndisputed(payment, amount);
  const sum = amount ?? Math.min(left, await leftToRefund(tx.sql, payment.row));
  checkAmount(invoice, sum, left);
  const { id } = await openRefund(payment, { amount: sum, reason });
  return theRow(await tx.sql.select().from(creditNotes).where(eq(creditNotes.refundId, id)));
}
