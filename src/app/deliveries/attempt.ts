import type { DeliveryView } from '../../domain/views';
import type { Context } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { load, lock } from '../../platform/db/lookup';
import { deliveries, events, type Delivery, type Event } from '../../platform/db/schema';
import { updateRow } from '../../platform/db/statements';
import { isoOrNull } from '../../platform/input/fields';
import type { Lanes } from '../../platform/tasks/lanes';
import { closeAttention, raiseAttention } from '../attention/raise';
import { changeDelivery, deliveryBell, describeDelivery } from './deliveries';
import { destinationOf } from './lanes';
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

  const attempt = await trySending(ctx, lanes, delivery);
  if (attempt) return deliveryView(await recordAttempt(ctx, attempt));
  return deliveryView({ ...delivery, nextAttemptAt: deferredUntil(dueAt, new Date(), Math.random()) });
}

interface Attempt {
  sent: Delivery;
  event: Event;
  outcome: Outcome;
}

/** Undefined if its destination is busy. */
export const trySending = (ctx: Context, lanes: Lanes, sent: Delivery): Promise<Attempt | undefined> =>
  lanes.tryRun(destinationOf(sent), async () => {
    const event = await load(ctx.db, events, sent.eventId);
    return { sent, event, outcome: await SENDERS[sent.channel](ctx, sent, event) };
  });

const OVER = { nextAttemptAt: null, availableAt: null };

export async function recordAttempt(ctx: Context, attempt: Attempt): Promise<Delivery> {
  const { sent, outcome } = attempt;
  // The usual case takes one statement.
  if (outcome.kind === 'delivered' && sent.attempts === 0) {
    const { id, status, queuedAt } = sent;
    const changes = { ...OVER, status: outcome.kind, attempts: 1, lastAttemptAt: new Date() };
    if (await updateRow(ctx.db, deliveries, { id, status, queuedAt }, changes))
      return { ...sent, ...changes };
  }
  return transact(ctx, (tx) => record(tx, attempt));
}

async function record(tx: Tx, { sent, event, outcome }: Attempt): Promise<Delivery> {
  const { id, queuedAt } = sent;
  const current = await lock(tx.sql, deliveries, id);
  const overtaken = current.status !== 'pending' || current.queuedAt > queuedAt;
  if (overtaken) return current;
  if (outcome.kind === 'dropped')
    return changeDelivery(tx, id, { ...OVER, status: 'canceled', lastError: outcome.reason });

  const now = new Date();
  const attempted = { ...OVER, attempts: current.attempts + 1, lastAttemptAt: now };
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
  if (nextAttemptAt) {
    tx.ring({ ...deliveryBell(current), cause: 'a first attempt that failed' });
    return changeDelivery(tx, id, { ...failed, nextAttemptAt });
  }

  if (!isAboutDeadDelivery(event)) {
    const message = `${describeDelivery(sent)} was not delivered. ${outcome.reason}.`;
    await raiseAttention(tx, 'dead_delivery', sent, message);
  }
  return changeDelivery(tx, id, { ...failed, status: 'dead' });
}

/** Raising attention is itself an event, so a dead endpoint would otherwise breed dead deliveries for ever. */
const isAboutDeadDelivery = ({ object }: Event) =>
  object.object === 'attention' && object.type === 'dead_delivery';
