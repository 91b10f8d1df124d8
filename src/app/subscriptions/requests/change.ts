import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { theRow } from '../../../platform/db/connection';
import { findOwned } from '../../../platform/db/lookup';
import { items, subscriptions, type Subscription } from '../../../platform/db/schema';
import { changesFrequency, nextRenewal, prorationOf } from '../../../domain/renewal';
import { isOver, type Terms } from '../../../domain/subscription';
import { refusalOfPrice } from '../../payments/routing/refusals';
import type { TenantContext } from '../../../platform/context/context';
import { conflict, invalid } from '../../../platform/errors/problems';
import { command, wrongState } from './command';
import {
  readSubscription,
  type LockedSubscription,
  type SubscriptionChanges,
} from '../record/locked-subscription';
import { showSubscription, showSubscriptions, subscriptionResource } from '../record/resources';
import { takeIfDue } from '../collection/steps';
import { chargeableFor, checkPeriodLength, termsFields } from '../record/terms';

export const changeRequest = z
  .strictObject(termsFields)
  .partial()
  .extend({
    when: z.enum(['now', 'period_end']),
    preview: z.boolean().default(false).describe('Answers with what would happen, and changes nothing.'),
  });

export const changedSubscription = subscriptionResource
  .extend({ proration: z.strictObject({ credit: z.int(), charge: z.int() }) })
  .meta({ id: 'changed_subscription' });

type ChangeRequest = z.infer<typeof changeRequest>;

interface Plan {
  changes: SubscriptionChanges;
  proration: { credit: number; charge: number };
  /** The current period ends now, and a new one is charged. */
  restarts?: boolean;
}

const NO_PRORATION = { credit: 0, charge: 0 };

export async function changeSubscription(ctx: TenantContext, id: string, request: ChangeRequest) {
  if (request.preview) return previewChange(ctx, id, request);
  let proration = NO_PRORATION;
  await command(ctx, id, async (subscription) => {
    const plan = planChange(subscription.row, request, subscription.now);
    proration = plan.proration;
    await applyChange(subscription, plan, request);
  });
  return { ...(await showSubscription(ctx, id)), proration };
}

async function previewChange(ctx: TenantContext, id: string, request: ChangeRequest) {
  await findOwned(ctx.db, subscriptions, ctx.tenant.id, id);
  const { row, now } = await readSubscription(ctx.db, id);
  const { changes, proration, restarts } = planChange(row, request, now);
  const changed = { ...row, ...changes };
  const renewed = restarts ? nextRenewal(changed, chargeableFor(row)).changes : {};
  return { ...theRow(await showSubscriptions(ctx, [{ ...changed, ...renewed }])), proration };
}

async function applyChange(
  subscription: LockedSubscription,
  { changes, proration, restarts }: Plan,
  { when }: ChangeRequest,
) {
  const { tx, row, now } = subscription;
  subscription.update(changes);
  if (when === 'period_end') return subscription.announce('subscription.updated', { detail: { when } });
  subscription.announce('subscription.changed', { detail: { when, ...proration } });
  if (!restarts) return;
  const current = and(eq(items.subscriptionId, row.id), eq(items.number, row.itemCount));
  await tx.sql.update(items).set({ periodEnd: now }).where(current);
  await takeIfDue(subscription, 'renew');
}

function planChange(row: Subscription, request: ChangeRequest, now: Date): Plan {
  if (isOver(row.status) || row.status === 'incomplete') throw wrongState(row, 'changed');
  const terms = termsAfter(row, request);
  if (request.when === 'period_end') {
    const same = terms.planId === row.planId && terms.amount === row.amount && !changesFrequency(row, terms);
    return { changes: { pendingChange: same ? null : terms }, proration: NO_PRORATION };
  }

  const renewing = row.owedItemId !== null || (row.status === 'active' && row.nextItemAt <= now);
  if (renewing)
    throw conflict(
      'period_unpaid',
      'The current period is not paid yet. Collect it first, or use when: period_end.',
    );
  const changes = { ...terms, pendingChange: null };
  if (row.status === 'scheduled' || (row.trialEnd && row.itemCount === 0))
    return { changes, proration: NO_PRORATION };

  const proration = prorationOf(row, terms, now);
  if (!changesFrequency(row, terms)) {
    return { changes: { ...changes, balance: row.balance + proration.charge - proration.credit }, proration };
  }
  if (row.status === 'paused' || row.cancelAtPeriodEnd || (row.endAt && row.endAt <= now)) {
    throw conflict(
      'invalid_subscription_state',
      'A new frequency starts a new period, which a paused or ending subscription cannot do.',
    );
  }
  return {
    changes: { ...changes, balance: row.balance - proration.credit, anchorAt: now, nextItemAt: now },
    proration,
    restarts: true,
  };
}

function termsAfter(row: Subscription, { plan_id, amount, frequency, interval }: ChangeRequest): Terms {
  if ((plan_id ?? amount ?? frequency ?? interval) === undefined) {
    throw invalid('nothing_to_change', 'Give at least one of plan_id, amount, frequency and interval.');
  }
  const terms = {
    planId: plan_id ?? row.planId,
    amount: amount ?? row.amount,
    frequency: frequency ?? row.frequency,
    interval: interval ?? row.interval,
  };
  checkPeriodLength(terms);
  const refusal = refusalOfPrice(row.provider, { amount: terms.amount, currency: row.currency });
  if (refusal) throw refusal;
  return terms;
}
