import { readSubscription } from '../../../app/subscriptions/record/locked-subscription';
import { describeStep } from '../../../app/subscriptions/record/view';
import { findOwned, load } from '../../../platform/db/lookup';
import { customers, paymentMethods, subscriptions, type Subscription } from '../../../platform/db/schema';
import { nextStep } from '../../../domain/next-step';
import { subscriptionTimeline } from '../../../app/reports/timeline';
import { html } from '../../../platform/markup/html';
import { parseInput } from '../../../platform/input/validation';
import { doneNotice } from '../actions/action';
import { buttonsFor } from '../actions/subscription';
import { badge, facts, heading, link, twoLines } from '../parts/blocks';
import { clockFact, code, columns, customerFact, nextStepBanner, temporalLink } from '../parts/detail';
import { paged, pager } from '../parts/tables';
import { timeline } from '../parts/timeline';
import type { Serve } from '../visit';
import { day, methodName, money, nameOf, price, providerName } from '../words';

export const subscriptionPage: Serve = async ({ ctx, id, input }) => {
  const { db, tenant, config } = ctx;
  const query = parseInput(paged, input);
  await findOwned(db, subscriptions, tenant.id, id);
  const { row, now, settings } = await readSubscription(db, id);
  const [customer, method, history] = await Promise.all([
    load(db, customers, row.customerId),
    row.paymentMethodId ? load(db, paymentMethods, row.paymentMethodId) : undefined,
    subscriptionTimeline(db, row, query.starting_after),
  ]);
  const step = nextStep(row, now);
  const stepInWords =
    step.kind === 'finished' ? `none: it is ${row.status}` : describeStep(step, row, settings);
  const { pendingChange, currency } = row;

  const details = facts([
    ['Customer', customerFact(customer)],
    ['Current period', row.currentPeriodStart && `${day(row.currentPeriodStart)} – ${day(row.nextItemAt)}`],
    ['Changes next period', pendingChange && twoLines(pendingChange.planId, price(pendingChange, currency))],
    ['Balance', balanceOf(row)],
    ['Trial end', row.trialEnd && day(row.trialEnd)],
    ['End date', row.endAt && day(row.endAt)],
    [
      'Method',
      method &&
        twoLines(methodName(method), method.blockedBy && `Blocked by a decline (${method.blockedBy})`),
    ],
    ['Provider', providerName(row.provider)],
    ['Pay link', row.payToken && link(`${config.publicUrl}/pay/${row.payToken}`, 'Open ↗')],
    ['Payments', link(`/console/payments?q=${id}`, 'View all')],
    ['Time zone', row.timeZone],
    ['Test clock', clockFact(row, now)],
    ['Id', code(id)],
  ]);
  const body = html`${heading(html`${nameOf(customer)} ${badge(row.status)}`, `${row.planId} · ${price(row, currency)}`, buttonsFor(row))}
  ${doneNotice(input)} ${nextStepBanner(stepInWords, 'at' in step ? step.at : null, temporalLink(ctx, id))}
  ${columns(html`${timeline(history.moments)}${pager(query, history.olderThan)}`, details, row.metadata)}`;
  return { title: nameOf(customer), section: 'Subscriptions', body };
};

const balanceOf = ({ balance, currency }: Subscription) =>
  balance !== 0 && `${money({ amount: Math.abs(balance), currency })} ${balance > 0 ? 'owed' : 'in credit'}`;
