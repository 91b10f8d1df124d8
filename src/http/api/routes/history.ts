import { auditEntries, events } from '../../../platform/db/schema';
import {
  auditEntryResource,
  eventResource,
  presentAuditEntry,
  presentEvent,
} from '../../../app/history/resources';
import { listAndGet } from '../collections';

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
    filters: { type: auditEntries.type, ...about(auditEntries) },
  }),
];
