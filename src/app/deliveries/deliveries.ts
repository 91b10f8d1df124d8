import { z } from 'zod';
import type { Bell } from '../../domain/bell';
import { EVENT_TYPES } from '../../domain/event-types';
import type { Context, TenantContext } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { findOwned, lock } from '../../platform/db/lookup';
import { CUSTOMER_NOTICES, deliveries, type Delivery } from '../../platform/db/schema';
import { updateAndLoad } from '../../platform/db/statements';
import { conflict } from '../../platform/errors/problems';
import { heading, isoOrNull, resource, timestamp } from '../../platform/input/fields';
import { closeAttention } from '../attention/raise';
import { enabledEndpoint, ENDPOINT_GONE } from './send-webhook';

export const deliveryResource = resource('delivery', {
  channel: z.enum(deliveries.channel.enumValues),
  status: z.enum(deliveries.status.enumValues),
  event: z.string(),
  type: z.enum(EVENT_TYPES),
  subject: z.string(),
  subscription: z.string().nullable(),
  webhook_endpoint: z.string().nullable(),
  notice: z.enum(CUSTOMER_NOTICES).nullable().describe('Which e-mail it is.'),
  attempts: z.int().describe('Since it was created or last resent.'),
  last_error: z.string().nullable(),
  last_attempt_at: timestamp.nullable(),
  next_attempt_at: timestamp.nullable(),
});

export const presentDelivery = (delivery: Delivery): z.infer<typeof deliveryResource> => ({
  object: 'delivery',
  ...heading(delivery),
  channel: delivery.channel,
  status: delivery.status,
  event: delivery.eventId,
  type: delivery.eventType,
  subject: delivery.subjectId,
  subscription: delivery.subscriptionId,
  webhook_endpoint: delivery.endpointId,
  notice: delivery.notice,
  attempts: delivery.attempts,
  last_error: delivery.lastError,
  last_attempt_at: isoOrNull(delivery.lastAttemptAt),
  next_attempt_at: isoOrNull(delivery.nextAttemptAt),
});

type Described = Pick<Delivery, 'id' | 'eventType' | 'subjectId' | 'notice' | 'endpointId'>;

export const describeDelivery = ({ eventType, subjectId, notice, endpointId }: Described): string =>
  notice
    ? `E-mail "${notice}" about ${subjectId}`
    : `Webhook ${eventType} about ${subjectId} to ${endpointId}`;

export const deliveryBell = (delivery: Delivery): Bell => ({
  workflow: 'delivery',
  input: { id: delivery.id },
  tenant: delivery.tenantId,
  summary: describeDelivery(delivery),
});

type DeliveryChanges = Partial<Omit<Delivery, 'id' | 'seq'>>;

export const changeDelivery = ({ sql }: Tx, id: string, changes: DeliveryChanges): Promise<Delivery> =>
  updateAndLoad(sql, deliveries, id, changes);

async function changeAudited(tx: Tx, action: string, before: Delivery, changes: DeliveryChanges) {
  const { id, tenantId, subscriptionId, status: fromStatus, attempts } = before;
  const delivery = await changeDelivery(tx, id, changes);
  const subject = presentDelivery(delivery);
  tx.audit(action, { tenantId, subscriptionId, subject, fromStatus, detail: { attempts } });
  return delivery;
}

/** Starts a locked delivery afresh: an attempt now, and three more days of retries. */
export async function requeue(tx: Tx, delivery: Delivery): Promise<Delivery> {
  if (delivery.endpointId && !(await enabledEndpoint(tx.sql, delivery.endpointId))) {
    throw conflict('endpoint_unavailable', `${ENDPOINT_GONE}.`);
  }
  const now = new Date();
  const afresh = { attempts: 0, lastError: null, queuedAt: now, nextAttemptAt: now, availableAt: null };
  tx.ring(deliveryBell(delivery));
  return changeAudited(tx, 'delivery.resent', delivery, { status: 'pending', ...afresh });
}

export async function resendDelivery(ctx: TenantContext, id: string): Promise<Delivery> {
  await findOwned(ctx.db, deliveries, ctx.tenant.id, id);
  return transact(ctx, async (tx) => {
    const delivery = await requeue(tx, await lock(tx.sql, deliveries, id));
    await closeAttention(tx, 'dead_delivery', delivery, { resolution: 'resend' });
    return delivery;
  });
}

export const cancelDelivery = (ctx: Context, id: string): Promise<Delivery> =>
  transact(ctx, async (tx) => {
    const delivery = await lock(tx.sql, deliveries, id);
    if (delivery.status !== 'pending') return delivery;
    return changeAudited(tx, 'delivery.canceled', delivery, {
      status: 'canceled',
      nextAttemptAt: null,
      availableAt: null,
    });
  });
