import { eq } from 'drizzle-orm';
import { describeMoney } from '../../../domain/money';
import type { DisputeReport } from '../../../domain/provider-reports';
import { theRow } from '../../../platform/db/connection';
import { disputes, type Dispute } from '../../../platform/db/schema';
import { newId } from '../../../platform/keys/ids';
import { closeAttention, raiseAttention } from '../../attention/raise';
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

async function open(payment: LockedPayment, { ref, status, amount, reason }: DisputeReport): Promise<void> {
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
    createdAt: now,
  };
  const dispute = theRow(await tx.sql.insert(disputes).values(values).returning());
  tx.announce('dispute.created', { ...concerning(row, now), subject: presentDispute(dispute) });
  await alert(payment, dispute);
}

async function update(
  payment: LockedPayment,
  before: Dispute,
  { status, amount }: DisputeReport,
): Promise<void> {
  const { tx, row, now } = payment;
  const dispute = theRow(
    await tx.sql.update(disputes).set({ status, amount }).where(eq(disputes.id, before.id)).returning(),
  );
  tx.announce('dispute.updated', {
    ...concerning(row, now),
    subject: presentDispute(dispute),
    fromStatus: before.status,
  });
  await alert(payment, dispute);
}

async function alert({ tx, row, now, owner }: LockedPayment, dispute: Dispute): Promise<void> {
  await owner?.disputeMoved(row, dispute);
  if (dispute.status === 'won') return void (await closeAttention(tx, 'dispute', dispute, { at: now }));
  const message = `The customer disputes ${describeMoney(dispute)} of ${row.id}. Follow it up in ${row.provider}'s dashboard.`;
  await raiseAttention(tx, 'dispute', dispute, message, now);
}
