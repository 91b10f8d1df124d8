import { attentionResource, presentAttention } from '../../attention/raise';
import { resolveAttention, resolveRequest } from '../../attention/resolve';
import { attention, auditEntries, events } from '../../db/schema';
import { auditEntryResource, eventResource, presentAuditEntry, presentEvent } from '../../history/resources';
import { listAndGet, route } from '../route';

const about = (table: typeof events | typeof auditEntries) => ({
  subject: table.subjectId,
  payment: table.subjectId,
  subscription: table.subscriptionId,
  customer: table.customerId,
});

export const historyRoutes = [
  ...listAndGet({
    path: '/events',
    names: ['Event', 'Events'],
    table: events,
    resource: eventResource,
    present: presentEvent,
    filters: { type: events.type, ...about(events) },
  }),
  ...listAndGet({
    path: '/audit_entries',
    names: ['AuditEntry', 'AuditEntries'],
    table: auditEntries,
    resource: auditEntryResource,
    present: presentAuditEntry,
    filters: about(auditEntries),
  }),
  ...listAndGet({
    path: '/attention',
    names: ['AttentionItem', 'AttentionItems'],
    table: attention,
    resource: attentionResource,
    present: presentAttention,
    filters: { status: attention.status, type: attention.kind, subject: attention.subjectId },
  }),
  route({
    method: 'post',
    path: '/attention/:id/resolve',
    name: 'resolveAttentionItem',
    summary: 'Record a decision and carry it out',
    body: resolveRequest,
    answer: attentionResource,
    handle: async (ctx, { id, body }) => presentAttention(await resolveAttention(ctx, id, body)),
  }),
];
