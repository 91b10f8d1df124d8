import { z } from 'zod';
import { upcomingOf } from '../../../app/subscriptions/billing/next-invoice';
import {
  itemResource,
  presentItem,
  presentRenewal,
  renewalResource,
  showSubscription,
  showSubscriptions,
  subscriptionResource,
} from '../../../app/subscriptions/record/resources';
import {
  cancelRequest,
  cancelSubscription,
  uncancelSubscription,
} from '../../../app/subscriptions/requests/cancel';
import { changedSubscription, changeSubscription } from '../../../app/subscriptions/requests/change';
import { changeRequest } from '../../../app/subscriptions/requests/change-plan';
import { createSubscription, newSubscription } from '../../../app/subscriptions/requests/create';
import { pauseSubscription, resumeSubscription } from '../../../app/subscriptions/requests/pause';
import {
  methodRequest,
  retrySubscription,
  setPaymentMethod,
} from '../../../app/subscriptions/requests/recovery';
import {
  addCharge,
  newCharge,
  subscriptionUpdate,
  updateSubscription,
} from '../../../app/subscriptions/requests/update';
import type { TenantContext } from '../../../platform/context/context';
import { findOwned } from '../../../platform/db/lookup';
import { items, subscriptions } from '../../../platform/db/schema';
import { filteredQuery, listChildren, listOf, pageOf } from '../collections';
import { route } from '../route';

const filters = {
  customer: subscriptions.customerId,
  status: subscriptions.status,
  plan_id: subscriptions.planId,
};

/** `POST /subscriptions/:id/<verb>`, which answers with the subscription. */
const action = <Body>(
  verb: string,
  about: { name: string; summary: string; body?: z.ZodType<Body> },
  act: (ctx: TenantContext, id: string, body: Body) => Promise<void>,
) =>
  route({
    ...about,
    method: 'post',
    path: `/subscriptions/:id/${verb}`,
    answer: subscriptionResource,
    handle: async (ctx, { id, body }) => {
      await act(ctx, id, body);
      return showSubscription(ctx, id);
    },
  });

export const subscriptionRoutes = [
  route({
    method: 'post',
    path: '/subscriptions',
    name: 'createSubscription',
    summary: 'Start a subscription',
    status: 201,
    body: newSubscription,
    answer: subscriptionResource,
    handle: async (ctx, { body }) => showSubscription(ctx, await createSubscription(ctx, body)),
  }),
  route({
    method: 'get',
    path: '/subscriptions',
    name: 'listSubscriptions',
    summary: 'List subscriptions',
    query: filteredQuery(filters),
    answer: listOf(subscriptionResource),
    handle: async (ctx, { query }) => {
      const page = await pageOf(ctx, subscriptions, filters, query);
      return { ...page, data: await showSubscriptions(ctx, page.data) };
    },
  }),
  route({
    method: 'get',
    path: '/subscriptions/:id',
    name: 'getSubscription',
    summary: 'Get one subscription',
    answer: subscriptionResource,
    handle: async (ctx, { id }) =>
      showSubscription(ctx, (await findOwned(ctx.db, subscriptions, ctx.tenant.id, id)).id),
  }),
  route({
    method: 'patch',
    path: '/subscriptions/:id',
    name: 'updateSubscription',
    summary: "Change a subscription's dates, coupon or metadata",
    body: subscriptionUpdate,
    answer: subscriptionResource,
    handle: async (ctx, { id, body }) => {
      await updateSubscription(ctx, id, body);
      return showSubscription(ctx, id);
    },
  }),
  listChildren({
    path: '/subscriptions/:id/items',
    name: 'listItems',
    summary: "List a subscription's periods",
    parent: [subscriptions, items.subscriptionId],
    table: items,
    resource: itemResource,
    present: presentItem,
    filters: { status: items.status, rebill_status: items.status },
  }),
  route({
    method: 'get',
    path: '/subscriptions/:id/upcoming',
    name: 'listUpcomingRenewals',
    summary: 'Preview the next renewals, soonest first',
    query: z.strictObject({ count: z.coerce.number().int().min(1).max(100).default(12) }),
    answer: z.strictObject({ data: z.array(renewalResource) }),
    handle: async ({ db, tenant }, { id, query }) => {
      const row = await findOwned(db, subscriptions, tenant.id, id);
      return {
        data: (await upcomingOf(db, id, query.count)).map((renewal) => presentRenewal(renewal, row.currency)),
      };
    },
  }),
  action(
    'pause',
    { name: 'pauseSubscription', summary: 'Stop renewals, keeping paid time' },
    pauseSubscription,
  ),
  action(
    'resume',
    { name: 'resumeSubscription', summary: 'Resume a paused subscription' },
    resumeSubscription,
  ),
  action('retry', { name: 'retrySubscription', summary: 'Retry what is owed now' }, retrySubscription),
  action(
    'cancel',
    { name: 'cancelSubscription', summary: "Cancel now, or at the period's end", body: cancelRequest },
    cancelSubscription,
  ),
  action(
    'charges',
    {
      name: 'addSubscriptionCharge',
      summary: 'Add a charge or a credit to the next invoice',
      body: newCharge,
    },
    addCharge,
  ),
  action(
    'uncancel',
    { name: 'uncancelSubscription', summary: "Undo a cancellation at the period's end" },
    uncancelSubscription,
  ),
  action(
    'payment_method',
    {
      name: 'setSubscriptionPaymentMethod',
      summary: 'Switch to another method, and collect what is owed',
      body: methodRequest,
    },
    (ctx, id, body) => setPaymentMethod(ctx, id, body.payment_method),
  ),
  route({
    method: 'post',
    path: '/subscriptions/:id/change',
    name: 'changeSubscription',
    summary: 'Change the lines, price or frequency, or preview that',
    body: changeRequest,
    answer: changedSubscription,
    handle: (ctx, { id, body }) => changeSubscription(ctx, id, body),
  }),
];
