import { eq } from 'drizzle-orm';
import type { Decline } from '../../../domain/declines';
import { describeMoney } from '../../../domain/money';
import type { DisputeReport } from '../../../domain/provider-reports';
import { theRow } from '../../../platform/db/connection';
import { disputes, type Dispute, type Payment } from '../../../platform/db/schema';
import { newId } from '../../../platform/keys/ids';
import { closeAttention, raiseAttention } from '../../attention/raise';
import { blockIfDue } from '../methods/method-outcomes';
import type { LockedPayment } from '../record/locked-payment';
import { concerning } from '../record/records';
import { presentDispute } from '../record/resources';

export async function recordDisputes(payment: LockedPayment, reports: DisputeReport[]): Promise<void> {
  const known = await payment.tx.sql.select().from(disputes).where(eq(disputes.paymentId, payment.row.id));
  for (const report of reports) {
    const dispute = known.find(({ pspRef }) => pspRef === report.ref);
    if (!dispute) await open(payment, report);
    else if (dispute.status !== report.status) await update(payment, dispute, report);
  }
}

async function open(payment: LockedPayment, report: DisputeReport): Promise<void> {
  const { ref, status, amount, reason, cause } = report;
  const { tx, row, now } = payment;
  const { tenantId, currency } = row;
  const values = {
    id: newId('dp'),
    tenantId,
    paymentId: row.id,
    pspRef: ref,
    status,
    amount,
    currency,
    reason,
    cause,
    createdAt: now,
  };
  const dispute = theRow(await tx.sql.insert(disputes).values(values).returning());
  tx.announce('dispute.created', { ...concerning(row, now), subject: presentDispute(dispute) });
  await follow(payment, dispute, report);
}

async function update(payment: LockedPayment, before: Dispute, report: DisputeReport): Promise<void> {
  const { status, amount, cause } = report;
  const { tx, row, now } = payment;
  const dispute = theRow(
    await tx.sql
      .update(disputes)
      .set({ status, amount, cause })
      .where(eq(disputes.id, before.id))
      .returning(),
  );
  tx.announce('dispute.updated', {
    ...concerning(row, now),
    subject: presentDispute(dispute),
    fromStatus: before.status,
  });
  await follow(payment, dispute, report, before);
}

const hasBounced = (dispute: Dispute | undefined) => dispute?.cause === 'bounce' && dispute.status === 'lost';

/** Runs once for each change of a dispute's status, however often the provider reports it. */
async function follow(
  payment: LockedPayment,
  dispute: Dispute,
  { decline }: DisputeReport,
  before?: Dispute,
): Promise<void> {
  const { tx, row, now, owner } = payment;
  if (hasBounced(dispute))
    await bounce(payment, dispute, decline ?? { kind: 'soft', code: 'debit_returned' });
  else if (before && hasBounced(before)) await owner?.bounceReversed(row, before.amount);
  else await owner?.disputeMoved(row, dispute);

  if (dispute.status === 'won') await closeAttention(tx, 'dispute', dispute, { at: now });
  else await raiseAttention(tx, 'dispute', dispute, describeDispute(row, dispute), now);
}

async function bounce(payment: LockedPayment, { amount }: Dispute, decline: Decline): Promise<void> {
  const { row, owner } = payment;
  if (row.paymentMethodId) await blockIfDue(payment, { ...row, failure: decline }, row.paymentMethodId);
  await owner?.debitBounced(row, amount, decline);
}

function describeDispute({ id, provider, subscriptionId, late }: Payment, dispute: Dispute): string {
  const sum = `${describeMoney(dispute)} of ${id}`;
  if (dispute.cause === 'reversal') return `${provider} has taken back ${sum}. Its dashboard says why.`;
  if (dispute.cause !== 'bounce')
    return `The customer disputes ${sum}. Follow it up in ${provider}'s dashboard.`;
  const fate = subscriptionId && !late ? 'The subscription owes it again.' : 'It is not charged again.';
  return `The customer's bank has returned ${sum}. ${fate}`;
}
