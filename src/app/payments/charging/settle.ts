import { isGivenUp, isOpen, isPaid, lacksVerdict } from '../../../domain/payment-states';
import type { PaymentReport } from '../../../domain/provider-reports';
import { after, HOUR } from '../../../domain/time';
import type { Context } from '../../../platform/context/context';
import type { Payment } from '../../../platform/db/schema';
import { measureCharge } from '../../../platform/metrics/process-metrics';
import { closeAttention, raiseAttention } from '../../attention/raise';
import { RELEASED } from '../calls/lease';
import type { News } from '../calls/news';
import { isOverdue, tookTooLong } from '../calls/patience';
import type { Fault } from '../calls/provider-calls';
import { learnAboutMethod } from '../methods/method-outcomes';
import { withPayment, type LockedPayment } from '../record/locked-payment';
import { paymentBell } from '../record/records';
import { recordDisputes } from '../refunds/disputes';
import { recordReportedRefunds } from '../refunds/refund-records';
import { consequencesOf, lacksItsMethod, nextCheck } from './consequences';

const FAILED_REQUESTS_BEFORE_ALERT = 15;

/** Records one turn's news in one transaction, and gives up the lease. */
export function settlePayment(ctx: Context, leased: Payment, news: News): Promise<Payment> {
  return withPayment(ctx, leased, async (payment) => {
    if (payment.row.leaseId !== leased.leaseId) return lookAgain(payment);

    const before = payment.row;
    const report = 'report' in news ? news.report : undefined;
    const changes = consequencesOf(news, before, payment.now);
    const changed = { ...before, ...changes };
    const method = await learnAboutMethod(payment, changed, report?.method);
    await payment.change({
      ...changes,
      ...method,
      ...nextCheck(news, leased, { ...changed, ...method }),
      ...RELEASED,
    });

    if (report) await recordAftermath(payment, before, report);
    await askForAPerson(payment, news);
    await reportAccountDecline(payment, before);
    await followUpMethod(payment, before);
    measureCharge(before, payment.row);
    return payment.row;
  });
}

/** Our news is older than someone else's, so it is dropped and the provider is asked afresh. */
async function lookAgain(payment: LockedPayment): Promise<Payment> {
  await payment.change({ checkAt: new Date() });
  payment.tx.ring({ ...paymentBell(payment.row), cause: 'a reply that came too late' });
  return payment.row;
}

async function recordAftermath(
  payment: LockedPayment,
  before: Payment,
  report: PaymentReport,
): Promise<void> {
  const { tx, row, now } = payment;
  if (isPaid(row.status)) {
    if (report.refunds?.length) await recordReportedRefunds(payment, report.refunds);
    if (report.disputes?.length) await recordDisputes(payment, report.disputes);
  }
  if (isPaid(before.status) && ['authorized', 'declined', 'canceled', 'expired'].includes(report.kind)) {
    const message = `This payment is recorded as paid, but ${row.provider} now reports it as ${report.kind}. Check with the provider.`;
    await raiseAttention(tx, 'payment_reversed', row, message, now);
  }
  if (isGivenUp(before.status) && report.kind === 'pending') {
    // It may yet be paid, and no webhook is promised.
    await payment.change({ checkAt: after(new Date(), HOUR) });
  }
}

async function askForAPerson(payment: LockedPayment, news: News): Promise<void> {
  const { tx, row, now } = payment;
  const account = { id: row.pspAccountId, tenantId: row.tenantId };
  if (news.kind === 'refused' && row.mode === 'mit' && row.subscriptionId) {
    const message = `${row.provider} refused to try ${row.id}: ${news.fault.message}`;
    await raiseAttention(tx, 'provider_rejected', account, message, now);
  }
  // Once per account, since an outage holds back every charge.
  if (
    news.kind === 'none' &&
    row.status === 'created' &&
    !isCatchingUp(row, news.fault) &&
    isOverdue(tx.ctx.config, row.openedAt)
  ) {
    const message = `${row.id} could not be sent to ${row.provider} yet, and is still being tried: ${news.fault.message}`;
    await raiseAttention(tx, 'provider_unavailable', account, message, now);
  }
  if (news.kind === 'none' && !isOpen(row.status) && !row.checkAt) {
    const message = `${row.provider} may have news of ${row.id}, such as a refund or a dispute, but could not be asked (${news.fault.message}). Once it answers, run \`perennial reconcile --repair\`.`;
    await raiseAttention(tx, 'provider_unavailable', account, message, now);
  }
  if (!isOpen(row.status) || row.needsPerson || !isStuck(tx.ctx, row, news)) return;
  await payment.change({ needsPerson: true });
  const message = `${row.provider} has not told us how this payment ended. Look for ${row.id} in its dashboard, and record what you find.`;
  await raiseAttention(tx, 'unknown_payment', row, message, now);
}

async function reportAccountDecline({ tx, row, now }: LockedPayment, before: Payment): Promise<void> {
  if (row.failure?.about !== 'account' || row.status === before.status) return;
  const message = `${row.provider} declined ${row.id} because of your account there (${row.failure.code}). Renewals that meet this use no retry, and are tried again every three days.`;
  await raiseAttention(
    tx,
    'provider_rejected',
    { id: row.pspAccountId, tenantId: row.tenantId },
    message,
    now,
  );
}

/** Renewals that were held all go at once, and wait their turns. */
const isCatchingUp = ({ heldBy }: Payment, { code }: Fault): boolean =>
  heldBy !== null && code === 'throttled';

async function followUpMethod({ tx, row, now }: LockedPayment, before: Payment): Promise<void> {
  if (!lacksItsMethod(before)) return;
  if (row.paymentMethodId) return void (await closeAttention(tx, 'method_not_saved', row, { at: now }));
  if (row.checkAt) return;
  const message = `This payment succeeded, but ${row.provider} has given no payment method for later charges. Check that the account may store methods. The customer must give one again.`;
  await raiseAttention(tx, 'method_not_saved', row, message, now);
}

function isStuck(
  { config }: Context,
  { status, firstSentAt, request, requestAccepted, checks }: Payment,
  news: News,
): boolean {
  if (!firstSentAt) return false;
  if (news.kind === 'in_doubt' && news.hopeless) return true;
  if (lacksVerdict(status)) return isOverdue(config, firstSentAt);
  // A slow debit cannot be canceled, and ends by itself. Any other cancellation should not take long.
  const canceling = request !== 'capture' && (requestAccepted || status !== 'processing');
  if (request && (canceling || news.kind === 'none' || news.kind === 'in_doubt'))
    return checks >= FAILED_REQUESTS_BEFORE_ALERT;
  return status === 'processing' && tookTooLong(firstSentAt);
}
