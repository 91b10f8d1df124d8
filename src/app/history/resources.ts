import { z } from 'zod';
import type { AuditEntry, Event } from '../../platform/db/schema';
import { EVENT_TYPES } from '../../domain/event-types';
import { heading, jsonObject, resource, timestamp } from '../../platform/input/fields';

const about = { subject: z.string(), subscription: z.string().nullable(), customer: z.string().nullable() };

const presentAbout = ({ subjectId, subscriptionId, customerId }: Event | AuditEntry) => ({
  subject: subjectId,
  subscription: subscriptionId,
  customer: customerId,
});

export const eventResource = resource('event', {
  type: z.enum(EVENT_TYPES),
  ...about,
  data: z.strictObject({
    object: jsonObject.describe('The subject as it stood after the change.'),
    detail: jsonObject.describe('What else there is to say, such as the period and amount of a renewal.'),
  }),
});

export const presentEvent = (event: Event): z.infer<typeof eventResource> => ({
  object: 'event',
  ...heading(event),
  type: event.type,
  ...presentAbout(event),
  data: { object: event.object, detail: event.detail },
});

export const auditEntryResource = resource('audit_entry', {
  type: z.string().describe('An event type, or a change that has no event.'),
  actor: z.string(),
  ...about,
  from_status: z.string().nullable(),
  to_status: z.string().nullable(),
  detail: jsonObject,
  request_id: z.string().nullable(),
  recorded_at: timestamp.describe('The real time, where `created_at` may be a test clock’s.'),
});

export const presentAuditEntry = (entry: AuditEntry): z.infer<typeof auditEntryResource> => ({
  object: 'audit_entry',
  ...heading(entry),
  type: entry.type,
  actor: entry.actor,
  ...presentAbout(entry),
  from_status: entry.fromStatus,
  to_status: entry.toStatus,
  detail: entry.detail,
  request_id: entry.requestId,
  recorded_at: entry.recordedAt.toISOString(),
});
