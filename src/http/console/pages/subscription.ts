import { readSubscription } from '../../../app/subscriptions/record/locked-subscription';
import { describeStep } from '../../../app/subscriptions/record/view';
import { findOwned, load } from '../../../platform/db/lookup';
import { customers, paymentMethods, subscriptions } from '../../../platform/db/schema';
import { nextStep } from '../../../domain/next-step';
import { subscriptionTimeline } from '../../../app/reports/timeline';
import { html } from '../../../platform/markup/html';
import { parseInput } from '../../../platform/input/validation';
import { doneNotice } from '../actions/done';
import { subscriptionButtons } from '../actions/subscription-buttons';
import { badge, facts, heading, link, twoLines } from '../parts/blocks';
import { clockFact, code, columns, customerFact, nextStepBanner, temporalLink } from '../parts/detail';
import { balanceFact, comingInvoice, usageFacts } from '../parts/subscription';
import { paged, pager } from '../parts/tables';
import { timeline } from '../parts/timeline';
import type { Serve } from '../visit';
import { day, methodName, nameOf, planOf, price, providerName } from '../words';

export const subscriptionPage: Serve = async (visit) => {
  const { ctx, id, input } = visit;
  const { db, tenant, config } = ctx;
  const query = parseInput(paged, input);
  await findOwned(db, subscriptions, tenant.id, id);
  const { row, now, settings } = await readSubscription(db, id);
  const [customer, method, history, coming, usage] = await Promise.all([
    load(db, customers, row.customerId),
    row.paymentMethodId ? load(db, paymentMethods, row.paymentMethodId) : undefined,
    subscriptionTimeline(db, row, query.starting_after),
    comingInvoice(ctx, row, now),
    usageFacts(ctx, row),
  ]);
  const step = nextStep(row, now);
  const stepInWords =
    step.kind === 'finished' ? `none: it is ${row.status}` : describeStep(step, row, settings);
  const { pendingChange, currency } = row;

  const details = facts([
    ['Customer', customerFact(customer)],
    ['Current period', row.currentPeriodStart && `${day(row.currentPeriodStart)} – ${day(row.nextItemAt)}`],
    ['Changes next period', pendingChange && twoLines(planOf(pendingChange), price(pendingChange, currency))],
    ...usage,
    ['Coupon', row.coupon?.code],
    ['Balance', balanceFact(row)],
    ['Trial end', row.trialEnd && day(row.trialEnd)],
    ['End date', row.endAt && day(row.endAt)],
    [
      'Method',
      method &&
        twoLines(methodName(method), method.blockedBy && `Blocked by a decline (${method.blockedBy})`),
    ],
    ['Left because', row.cancelReason],
    ['Provider', providerName(row.provider)],
    ['Pay link', row.payToken && link(`${config.publicUrl}/pay/${row.payToken}`, 'Open ↗')],
    ['Invoices', link(`/console/invoices?q=${id}`, 'View all')],
    ['Payments', link(`/console/payments?q=${id}`, 'View all')],
    ['Time zone', row.timeZone],
    ['Test clock', clockFact(row, now, visit.can)],
    ['Id', code(id)],
  ]);
  const body = html`${heading(html`${nameOf(customer)} ${badge(row.status)}`, `${planOf(row)} · ${price(row, currency)}`, subscriptionButtons(visit, row))}
  ${doneNotice(input)} ${nextStepBanner(stepInWords, 'at' in step ? step.at : null, temporalLink(ctx, id))}
  ${columns(html`${timeline(history.moments)}${pager(query, history.olderThan)}`, details, row.metadata, coming && html`<div class="card">${coming}</div>`)}`;
  return { title: nameOf(customer), section: 'Subscriptions', body };
};
