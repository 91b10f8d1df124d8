import { runningUsage, showUsage } from '../../../app/subscriptions/requests/usage';
import { MAX_BATCH_BYTES, usageBatch, usageReceipt } from '../../../app/usage/batch';
import {
  eventFilters,
  listEvents,
  showEvent,
  usageEventResource,
  withdrawEvent,
} from '../../../app/usage/events';
import { takeInEvents } from '../../../app/usage/intake';
import {
  createMeter,
  meterChange,
  meterResource,
  newMeter,
  presentMeter,
  renameMeter,
} from '../../../app/usage/meters';
import { meters } from '../../../platform/db/schema';
import { listAndGet, listOf, pageQuery, route } from '../route';

export const usageRoutes = [
  route({
    method: 'post',
    path: '/meters',
    name: 'createMeter',
    summary: 'Create a meter',
    description:
      'A price bills a meter by naming its `code`. Neither the code nor the aggregation can be changed.',
    status: 201,
    body: newMeter,
    answer: meterResource,
    handle: async (ctx, { body }) => presentMeter(await createMeter(ctx, body)),
  }),
  ...listAndGet({
    path: '/meters',
    names: ['Meter', 'Meters'],
    table: meters,
    resource: meterResource,
    present: presentMeter,
    filters: { code: meters.code },
  }),
  route({
    method: 'patch',
    path: '/meters/:id',
    name: 'updateMeter',
    summary: 'Rename a meter',
    description: 'Invoices show the name of the price, so none of them changes.',
    body: meterChange,
    answer: meterResource,
    handle: async (ctx, { id, body }) => presentMeter(await renameMeter(ctx, id, body.name)),
  }),
  route({
    method: 'post',
    path: '/usage_events',
    name: 'createUsageEvents',
    summary: 'Report usage',
    description:
      'Up to 1,000 events, in a body of up to 1 MiB. They are stored before the answer, and an id counts once, so send the batch again whenever in doubt. One bad event refuses the whole batch, and `param` gives its index.',
    batch: { maxBytes: MAX_BATCH_BYTES },
    body: usageBatch,
    answer: usageReceipt,
    handle: (ctx, { body }) => takeInEvents(ctx, body.events),
  }),
  route({
    method: 'get',
    path: '/usage_events',
    name: 'listUsageEvents',
    summary: 'List usage events',
    description: 'The latest `at` first. `invoice` and `line` give the events behind an invoice line.',
    query: pageQuery.extend(eventFilters),
    answer: listOf(usageEventResource),
    handle: (ctx, { query }) => listEvents(ctx, query),
  }),
  route({
    method: 'get',
    path: '/usage_events/:id',
    name: 'getUsageEvent',
    summary: 'Get one usage event',
    description: 'By the id that you gave it, URL-encoded.',
    answer: usageEventResource,
    handle: ({ db, tenant }, { id }) => showEvent(db, tenant.id, id),
  }),
  route({
    method: 'post',
    path: '/usage_events/:id/withdraw',
    name: 'withdrawUsageEvent',
    summary: 'Withdraw a wrong usage event',
    description: 'It stops counting, and its id stays taken. If it was billed, the next invoice credits it.',
    answer: usageEventResource,
    handle: (ctx, { id }) => withdrawEvent(ctx, id),
  }),
  route({
    method: 'get',
    path: '/subscriptions/:id/usage',
    name: 'getSubscriptionUsage',
    summary: "Get the running period's usage",
    description: "Each meter's quantity and cost so far. A subscription that is over has none.",
    answer: runningUsage,
    handle: (ctx, { id }) => showUsage(ctx, id),
  }),
];
