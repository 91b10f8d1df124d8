import { paymentView } from '../../../app/payments/record/views';
import { leftToRefund } from '../../../app/payments/refunds/taken-back';
import { paymentTimeline, type Moment } from '../../../app/reports/timeline';
import { isPaid } from '../../../domain/payment-states';
import { findOwned, load } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { customers, paymentMethods, payments } from '../../../platform/db/schema';
import { html } from '../../../platform/markup/html';
import { doneNotice } from '../actions/done';
import { badge, facts, heading, link, twoLines } from '../parts/blocks';
import { clockFact, code, columns, customerFact, nextStepBanner, temporalLink } from '../parts/detail';
import { timeline } from '../parts/timeline';
import type { Serve } from '../visit';
import { inWords, methodName, moment, money, nameOf, providerName } from '../words';

const WAITS = ['requires_payment_method', 'requires_action', 'processing', 'unknown', 'authorized'];
const isWait = (moment: Moment) =>
  'entry' in moment && WAITS.some((status) => moment.entry.type === `payment.${status}`);

export const paymentPage: Serve = async ({ ctx, id, input, can }) => {
  const { db, tenant } = ctx;
  const row = await findOwned(db, payments, tenant.id, id);
  const [customer, method, moments, view, now, refundable] = await Promise.all([
    row.customerId ? load(db, customers, row.customerId) : undefined,
    row.paymentMethodId ? load(db, paymentMethods, row.paymentMethodId) : undefined,
    paymentTimeline(db, row),
    paymentView(ctx, row),
    nowFor(db, row),
    leftToRefund(db, row),
  ]);
  const { currency, failure, threeDs, subscriptionId } = row;
  const step = row.checkAt
    ? view.label
    : row.needsPerson
      ? 'decide its outcome, under Attention'
      : 'nothing is waiting';
  // A payment that finished in one call has no run of its own.
  const workflowId = row.checkAt || moments.some(isWait) ? id : subscriptionId;
  const run = workflowId && temporalLink(ctx, workflowId);

  const details = facts([
    ['Customer', customerFact(customer)],
    [
      'Subscription',
      subscriptionId && link(`/console/subscriptions/${subscriptionId}`, code(subscriptionId)),
    ],
    ['Invoice', row.invoiceId && link(`/console/invoices/${row.invoiceId}`, 'View its lines')],
    ['Description', row.description],
    ['Order', row.orderId],
    ['Captured', isPaid(row.status) && money({ amount: row.amountCaptured, currency })],
    ['Refunded', row.amountRefunded > 0 && money({ amount: row.amountRefunded, currency })],
    ['Failure', failure && twoLines(`${inWords(failure.code)} (${failure.kind})`, failure.message)],
    ['Started by', row.mode === 'cit' ? 'The customer' : 'You, off-session'],
    [
      '3-D Secure',
      threeDs && twoLines(inWords(threeDs.result), threeDs.liabilityShift && 'Liability shifted'),
    ],
    ['Method', method && methodName(method)],
    ['Provider', twoLines(providerName(row.provider), code(row.pspRef))],
    ['Test clock', clockFact(row, now, can)],
    ['Id', code(id)],
  ]);
  const subtitle = `${inWords(row.purpose)} payment · ${nameOf(customer)} · ${moment(row.createdAt)}`;
  const refund =
    refundable > 0 &&
    can('post /payments/:id/refunds') &&
    link(`/console/payments/${id}/refund`, 'Refund', 'button');
  const body = html`${heading(html`${money(row)} ${badge(row.status)}`, subtitle, refund)}
  ${doneNotice(input)} ${nextStepBanner(step, row.checkAt, run)}
  ${columns(timeline(moments, row.clockId !== null), details, row.metadata)}`;
  return { title: `Payment of ${money(row)}`, section: 'Payments', body };
};
