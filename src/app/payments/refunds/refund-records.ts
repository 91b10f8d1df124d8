import { eq } from 'drizzle-orm';
import { describeMoney } from '../../../domain/money';
import { paidStatus, refundIsOpen, type RefundStatus } from '../../../domain/payment-states';
import type { PaymentReport, RefundReport } from '../../../domain/provider-reports';
import { after, SECOND } from '../../../domain/time';
import { theRow } from '../../../platform/db/connection';
import { refunds, type Refund } from '../../../platform/db/schema';
import { newId } from '../../../platform/keys/ids';
import { closeAttention, raiseAttention } from '../../attention/raise';
import type { LockedPayment } from '../record/locked-payment';
import { concerning, refundBell } from '../record/records';
import { presentRefund } from '../record/resources';

// Refunds change only under their payment's lock, which keeps the totals true.

/** The code of a failure that a person recorded, and the provider did not. */
export const MARKED_FAILED = 'marked_failed';

export type RefundChanges = Partial<Omit<Refund, 'id' | 'seq'>>;

const refundsOf = ({ tx, row }: LockedPayment): Promise<Refund[]> =>
  tx.sql.select().from(refunds).where(eq(refunds.paymentId, row.id));

const totalOf = (list: Refund[], counts: (status: RefundStatus) => boolean): number =>
  list.reduce((total, { status, amount }) => (counts(status) ? total + amount : total), 0);

type NewRefund = RefundChanges & Pick<Refund, 'amount' | 'origin'> & { id?: string };

export async function addRefund({ tx, row, now, owner }: LockedPayment, values: NewRefund): Promise<Refund> {
  const { tenantId, currency, provider } = row;
  const about = { id: newId('re'), tenantId, paymentId: row.id, currency, provider, createdAt: now };
  const refund = theRow(
    await tx.sql
      .insert(refunds)
      .values({ ...about, ...values, status: 'pending', checkAt: new Date() })
      .returning(),
  );
  tx.announce('refund.created', { ...concerning(row, now), subject: presentRefund(refund) });
  await owner?.refundAdded(row, refund);
  return refund;
}

export async function changeRefund(
  payment: LockedPayment,
  before: Refund,
  wanted: RefundChanges,
): Promise<Refund> {
  const { tx, row, now } = payment;
  const status = wanted.status ?? before.status;
  const changes = refundIsOpen(status)
    ? { checkAt: before.checkAt ?? new Date(), ...wanted }
    : { ...wanted, checkAt: null, needsPerson: false };
  const updatedAt = status === before.status ? undefined : now;
  const refund = theRow(
    await tx.sql
      .update(refunds)
      .set({ ...changes, updatedAt })
      .where(eq(refunds.id, before.id))
      .returning(),
  );
  if (status === before.status) return refund;

  const change = { ...concerning(row, now), subject: presentRefund(refund), fromStatus: before.status };
  if (status === 'pending') tx.audit('refund.pending', change);
  else
    tx.announce(`refund.${status}`, { ...change, notice: status === 'succeeded' ? 'refunded' : undefined });
  if (before.needsPerson && !refund.needsPerson)
    await closeAttention(tx, 'unknown_refund', refund, { at: now });
  if (before.status === 'failed') await closeAttention(tx, 'refund_failed', refund, { at: now });
  // A refund that is refused while its caller waits needs no one else told.
  if (status === 'failed' && (refund.pspRef || tx.ctx.actor === 'workflow')) {
    const message = `A refund of ${describeMoney(refund)} from ${row.id} failed, so the customer does not have the money.`;
    await raiseAttention(tx, 'refund_failed', refund, message, now);
  }

  const amountRefunded = totalOf(await refundsOf(payment), (each) => each === 'succeeded');
  await payment.change({ amountRefunded, status: paidStatus(row.amountCaptured, amountRefunded) });
  await payment.owner?.refundMoved(before, refund);
  return refund;
}

/** Reports can arrive out of order, so a refund never goes back, and the provider's own "failed" is final. */
export function changesFromReport(refund: Refund, { kind, ref, failureCode }: RefundReport): RefundChanges {
  const provesPersonWrong = refund.failureCode === MARKED_FAILED && kind === 'succeeded';
  const stale =
    (refund.status === 'failed' && refund.pspRef !== null && !provesPersonWrong) ||
    (refund.status === 'succeeded' && kind === 'pending');
  return stale
    ? {}
    : {
        status: kind,
        pspRef: ref,
        failureCode: failureCode ?? null,
        needsPerson: refund.needsPerson && kind === refund.status,
      };
}

/** One of ours with no row was lost in a restore of the database, and gets its id back. */
async function originOf({ tx }: LockedPayment, { reference: id = '' }: { reference?: string }) {
  const wasLost = /^re_[a-z2-7]{20}$/.test(id) && !(await tx.sql.$count(refunds, eq(refunds.id, id)));
  return wasLost ? { id, origin: 'api' as const } : { origin: 'provider' as const };
}

/** Matches the provider's list against ours, and adds the refunds that were made in its dashboard. */
export async function recordReportedRefunds(
  payment: LockedPayment,
  reports: NonNullable<PaymentReport['refunds']>,
): Promise<void> {
  const known = await refundsOf(payment);
  const awaitingReply = known.filter(({ pspRef, status }) => !pspRef && refundIsOpen(status));
  // Without the provider's id, or with one that a person mistyped.
  const unlisted = known.filter(({ pspRef }) => !reports.some(({ ref }) => ref === pspRef));

  for (const report of reports) {
    let refund =
      known.find(({ pspRef }) => pspRef === report.ref) ?? unlisted.find(({ id }) => id === report.reference);
    if (!refund && !report.reference && awaitingReply.some(({ amount }) => amount === report.amount)) {
      // It may be ours, its webhook having overtaken the reply. Once that is in, we can tell.
      await payment.change({ checkAt: after(new Date(), 5 * SECOND) });
      continue;
    }
    refund ??= await addRefund(payment, {
      amount: report.amount,
      pspRef: report.ref,
      ...(await originOf(payment, report)),
    });

    const changes = changesFromReport(refund, report);
    if (changes.status && (changes.status !== refund.status || refund.pspRef !== report.ref))
      await changeRefund(payment, refund, changes);
    // A refund that was open has a workflow to end; one that is open now needs a workflow to follow it.
    if ((known.includes(refund) && refundIsOpen(refund.status)) || changes.status === 'pending')
      payment.tx.ring(refundBell(refund));
  }
}
