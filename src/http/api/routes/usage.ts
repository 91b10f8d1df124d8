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
import { listAndGet, listOf, pageQuery } from '../collections';
import { route } from '../route';

export const usageRoutes = [
  route({
    method: 'post',
    path: '/meters',
    name: 'createMeter',
    summary: 'Create a meter',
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
    body: meterChange,
    answer: meterResource,
    handle: async (ctx, { id, body }) => presentMeter(await renameMeter(ctx, id, body.name)),
  }),
  route({
    method: 'post',
    path: '/usage_events',
    name: 'createUsageEvents',
    summary: 'Report usage',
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
    query: pageQuery.extend(eventFilters),
    answer: listOf(usageEventResource),
    handle: (ctx, { query }) => listEvents(ctx, query),
  }),
  route({
    method: 'get',
    path: '/usage_events/:id',
    name: 'getUsageEvent',
    summary: 'Get one usage event',
    answer: usageEventResource,
    handle: ({ db, tenant }, { id }) => showEvent(db, tenant.id, id),
  }),
  route({
    method: 'post',
    path: '/usage_events/:id/withdraw',
    name: 'withdrawUsageEvent',
    summary: 'Withdraw a wrong usage event',
    answer: usageEventResource,
    handle: (ctx, { id }) => withdrawEvent(ctx, id),
  }),
  route({
    method: 'get',
    path: '/subscriptions/:id/usage',
    name: 'getSubscriptionUsage',
    summary: "Get the running period's usage",
    answer: runningUsage,
    handle: (ctx, { id }) => showUsage(ctx, id),
  }),
];
