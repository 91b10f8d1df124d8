import { closeAttention, raiseAttention } from '../attention/raise';
import { load, lock } from '../../platform/db/lookup';
import { deliveries, events, type Delivery, type Event } from '../../platform/db/schema';
import { transact, type Tx } from '../../platform/context/transaction';
import type { DeliveryView } from '../../domain/views';
import type { Context } from '../../platform/context/context';
import { isoOrNull } from '../../platform/input/fields';
import { changeDelivery, describeDelivery } from './deliveries';
import type { Lanes } from './lanes';
import type { Outcome } from './outcome';
import { deferredUntil, HOLD_FOR, retryAt } from './retries';
import { sendEmail } from './send-email';
import { sendWebhook } from './send-webhook';

const SENDERS = { webhook: sendWebhook, email: sendEmail };

const HOW_TO_MEND =
  'E-mails are kept and tried again. The operator should check PERENNIAL_SMTP_URL and PERENNIAL_EMAIL_FROM.';

export const deliveryView = ({ status, attempts, nextAttemptAt }: Delivery): DeliveryView => ({
  status,
  attempts,
  attemptAt: isoOrNull(nextAttemptAt),
});

export async function attemptIfDue(ctx: Context, lanes: Lanes, id: string): Promise<DeliveryView> {
  const delivery = await load(ctx.db, deliveries, id);
  const dueAt = delivery.nextAttemptAt;
  if (!dueAt || dueAt > new Date()) return deliveryView(delivery);

  const event = await load(ctx.db, events, delivery.eventId);
  const outcome = await lanes.tryRun(delivery.endpointId ?? 'smtp', () =>
    SENDERS[delivery.channel](ctx, delivery, event),
  );
  if (outcome) return deliveryView(await transact(ctx, (tx) => record(tx, delivery, event, outcome)));
  return deliveryView({ ...delivery, nextAttemptAt: deferredUntil(dueAt, new Date(), Math.random()) });
}

async function record(tx: Tx, sent: Delivery, event: Event, outcome: Outcome): Promise<Delivery> {
  const { id, queuedAt } = sent;
  const current = await lock(tx.sql, deliveries, id);
  const overtaken = current.status !== 'pending' || current.queuedAt > queuedAt;
  if (overtaken) return current;
  if (outcome.kind === 'dropped') {
    return changeDelivery(tx, id, { status: 'canceled', lastError: outcome.reason, nextAttemptAt: null });
  }

  const now = new Date();
  const attempted = { attempts: current.attempts + 1, lastAttemptAt: now, nextAttemptAt: null };
  const tenant = { id: sent.tenantId, tenantId: sent.tenantId };
  if (outcome.kind === 'delivered') {
    if (sent.channel === 'email' && current.attempts > 0) await closeAttention(tx, 'mail_refused', tenant);
    return changeDelivery(tx, id, { ...attempted, status: 'delivered', lastError: null });
  }

  const failed = { ...attempted, lastError: outcome.reason };
  const held = outcome.kind === 'held';
  if (held) await raiseAttention(tx, 'mail_refused', tenant, `${outcome.reason}. ${HOW_TO_MEND}`);
  const nextAttemptAt =
    outcome.kind !== 'refused' &&
    retryAt(queuedAt, failed.attempts, now, Math.random(), held ? HOLD_FOR : undefined);
  if (nextAttemptAt) return changeDelivery(tx, id, { ...failed, nextAttemptAt });

  if (!isAboutDeadDelivery(event)) {
    const message = `${describeDelivery(sent)} was not delivered. ${outcome.reason}.`;
    await raiseAttention(tx, 'dead_delivery', sent, message);
  }
  return changeDelivery(tx, id, { ...failed, status: 'dead' });
}

/** Raising attention is itself an event, so a dead endpoint would otherwise breed dead deliveries for ever. */
const isAboutDeadDelivery = ({ object }: Event) =>
  object.object === 'attention' && object.type === 'dead_delivery';
