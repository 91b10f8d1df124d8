import { z } from 'zod';
import { listAttention } from '../../../app/reports/attention';
import { mainCurrencyOf, revenueByMonth } from '../../../app/reports/movements';
import { periodOf } from '../../../app/reports/period';
import { providerHealth, RECENT_CALLS, type ProviderHealth } from '../../../app/reports/providers';
import { renewalHistory, reportingTime } from '../../../app/reports/renewals';
import {
  DUE_DAYS,
  dueSoon,
  nextToRenew,
  subscriptionsToday,
  type SubscriptionsToday,
} from '../../../app/reports/revenue';
import { upcomingOf } from '../../../app/subscriptions/billing/next-invoice';
import type { Money } from '../../../domain/money';
import type { TenantContext } from '../../../platform/context/context';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { badge, card, empty, heading, link, rows, tabs, twoLines } from '../parts/blocks';
import { renewalChart, revenueChart } from '../parts/chart';
import { table } from '../parts/tables';
import type { Serve } from '../visit';
import { counted, day, money, nameOf, number, planOf, providerName } from '../words';
import { attentionList } from './attention';

const SPANS = {
  '30d': { unit: 'day', length: 30 },
  '6m': { unit: 'month', length: 6 },
  '12m': { unit: 'month', length: 12 },
} as const;
const overviewQuery = z.object({ span: z.enum(['30d', '6m', '12m']).optional() });
const LISTED = 5;

export const overviewPage: Serve = async ({ ctx, input, can }) => {
  const { span } = parseInput(overviewQuery, input);
  const time = await reportingTime(ctx.db, ctx.tenant);
  // A clock is usually moved months at a time.
  const chosenSpan = span ?? (time.clockId ? '12m' : '30d');
  const [today, due, growth, renewals, next, attention, providers] = await Promise.all([
    subscriptionsToday(ctx.db, ctx.tenant.id),
    dueCard(ctx),
    growthCard(ctx),
    renewalsCard(ctx, chosenSpan, time.now),
    nextCard(ctx),
    attentionCard(ctx, can('post /attention/:id/resolve')),
    providersCard(ctx),
  ]);
  const body = html`${heading('Overview', `As of ${day(time.now)}${time.clockId ? ', on a test clock' : ''}`)}
    <div class="thirds">${revenueCard(today)}${due}${statusCard(today)}</div>
    <div class="columns">
      <div>${growth}${renewals}${next}</div>
      <div>${attention}${providers}</div>
    </div>`;
  return { title: 'Overview', section: 'Overview', body };
};

const figures = <Sum extends Money>(sums: Sum[], note: (sum: Sum) => string) =>
  html`<ul class="figures">
    ${sums.map((sum) => html`<li><strong>${money(sum)}</strong> <small>${note(sum)}</small></li>`)}
  </ul>`;

function revenueCard({ revenue: sums }: SubscriptionsToday) {
  return card(
    'Monthly recurring revenue',
    sums.length
      ? figures(sums, (sum) => counted(sum.subscriptions, 'subscription'))
      : empty('No revenue yet', 'Paying subscriptions count here.'),
  );
}

async function dueCard({ db, tenant }: TenantContext) {
  const sums = await dueSoon(db, tenant.id);
  return card(
    `Due in the next ${DUE_DAYS} days`,
    sums.length
      ? figures(sums, (sum) => counted(sum.renewals, 'renewal'))
      : empty('Nothing is due', 'Coming renewals count here.'),
  );
}

function statusCard({ countOf }: SubscriptionsToday) {
  const entries = (['active', 'trialing', 'past_due', 'suspended'] as const).map((status) => {
    return link(
      `/console/subscriptions?status=${status}`,
      html`<strong>${number(countOf(status))}</strong> ${badge(status)}`,
    );
  });
  return card('Subscriptions', html`<div class="statuses">${entries}</div>`);
}

async function growthCard(ctx: TenantContext) {
  const months = await revenueByMonth(ctx.db, ctx.tenant.id, await periodOf(ctx, {}));
  const currency = mainCurrencyOf(months);
  const chart = currency && revenueChart(months.filter((row) => row.currency === currency));
  return chart && card(`Growth in ${currency}`, chart, link('/console/finance', 'See what moved it'));
}

async function renewalsCard({ db, tenant }: TenantContext, span: keyof typeof SPANS, now: Date) {
  const history = await renewalHistory(db, tenant.id, SPANS[span], now);
  const options = Object.entries(SPANS).map(([name, { unit, length }]) => ({
    label: counted(length, unit),
    href: `?span=${name}`,
    current: name === span,
  }));
  return card(
    'Renewals',
    history.totals.length
      ? renewalChart(history, SPANS[span].unit)
      : empty('No renewals in this time', 'Each shows here as collected, recovered or lost.'),
    tabs(options),
  );
}

async function nextCard({ db, tenant }: TenantContext) {
  const coming = await Promise.all(
    (await nextToRenew(db, tenant.id, LISTED)).map(async (row) => ({
      ...row,
      renewals: await upcomingOf(db, row.subscription.id, 1),
    })),
  );
  const listing = table(coming, [
    {
      title: 'Customer',
      cell: ({ subscription, customer }) =>
        link(`/console/subscriptions/${subscription.id}`, nameOf(customer), 'row'),
    },
    {
      title: 'Plan',
      style: 'minor',
      cell: ({ subscription }) => planOf(subscription.pendingChange ?? subscription),
    },
    { title: 'Renews', style: 'figure', cell: ({ subscription }) => day(subscription.nextItemAt) },
    {
      title: 'Amount',
      style: 'figure',
      cell: ({ subscription, renewals: [next] }) => next && money({ ...subscription, amount: next.amount }),
    },
  ]);
  return coming.length > 0 && card('Next to renew', listing);
}

async function attentionCard({ db, tenant }: TenantContext, canResolve: boolean) {
  const { data, has_more } = await listAttention(db, tenant.id, 'open', { limit: 3 });
  return card(
    'Needs attention',
    attentionList(data, 'open', canResolve),
    has_more && link('/console/attention', 'View all'),
  );
}

function verdictOn({ breakerOpen, failuresInARow, calls, faults }: ProviderHealth) {
  if (breakerOpen) return 'down';
  if (failuresInARow > 0 || faults > calls / 10) return 'degraded';
  return calls ? 'healthy' : 'idle';
}

async function providersCard({ db, tenant }: TenantContext) {
  const accounts = (await providerHealth(db, tenant.id)).map((account) => {
    const { id, provider, isDefault, calls, faults, medianMs } = account;
    const name = link(
      `/console/payments?account=${id}`,
      `${providerName(provider)}${isDefault ? ' (default)' : ''}`,
      'row',
    );
    const record =
      calls > 0 && `${counted(faults, 'fault')} in ${counted(calls, 'call')} · median ${medianMs} ms`;
    return html`<div>${twoLines(name, record)}</div>
      ${badge(verdictOn(account))}`;
  });
  return card(
    'Providers',
    accounts.length
      ? rows(accounts)
      : empty('No provider yet', link('/console/settings/providers', 'Add an account')),
    html`<small>Last ${RECENT_CALLS} calls</small>`,
  );
}
