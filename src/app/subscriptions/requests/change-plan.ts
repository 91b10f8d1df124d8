import { z } from 'zod';
import type { Circumstances } from '../../../domain/invoicing/invoice';
import { fixedLinesOf, type Sale } from '../../../domain/invoicing/lines';
import { unprorated } from '../../../domain/invoicing/paid-time';
import { paidTimeOf, prorateChange, type Draw } from '../../../domain/invoicing/proration';
import { changeBill, nextRenewal, type Bill, type Renewal } from '../../../domain/invoicing/renewal';
import { isSameTerms, waitingChangeAfter } from '../../../domain/invoicing/waiting-change';
import { MAX_AMOUNT } from '../../../domain/money';
import { changesFrequency, isOver, type Terms } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import type { Subscription } from '../../../platform/db/schema';
import { conflict, invalid, invalidField, type Problem } from '../../../platform/errors/problems';
import { linesField } from '../../catalog/orders';
import { draftUsage } from '../../usage/arrears';
import { pastOf, withinTotals } from '../billing/credits';
import { freshStart } from '../billing/restart';
import { refusalOfTerms } from '../record/circumstances';
import type { SubscriptionChanges } from '../record/locked-subscription';
import { wrongState } from './command';
import { bareTerms, orderFrom } from './terms';

export const changeRequest = bareTerms.extend({
  lines: linesField.optional().describe('All the lines that it is to have.'),
  when: z.enum(['now', 'period_end']),
  proration: z
    .enum(['next_renewal', 'immediate', 'none'])
    .default('next_renewal')
    .describe(
      'With `when: now`. An `immediate` change takes effect only once it is paid, as does a new frequency.',
    ),
  preview: z.boolean().default(false).describe('Answers with what would happen, and changes nothing.'),
});

export type ChangeRequest = z.infer<typeof changeRequest>;

/** What a change would do. Previewing and making it go by the same plan. */
export interface Plan {
  /** To the subscription, once the change takes effect. */
  changes: SubscriptionChanges;
  proration: { credit: number; charge: number };
  /** Prorations and lines that are billed once. */
  sales: Sale[];
  draws: Draw[];
  /** The invoice of a change that is paid at once. */
  bill?: Bill;
  /** For a new frequency, whose first period begins now. */
  renewal?: Renewal;
}

const NOT_PRORATED = { proration: { credit: 0, charge: 0 }, draws: [] };

export async function planChange(
  db: Sql,
  row: Subscription,
  circumstances: Circumstances,
  request: ChangeRequest,
  now: Date,
): Promise<Plan> {
  if (isOver(row.status) || row.status === 'incomplete') throw wrongState(row, 'changed');
  const { terms, once } = await orderFrom(db, row.tenantId, request, row);
  const carried = waitingChangeAfter(row, terms);
  const refusal =
    refusalOfTerms(row.provider, terms, row.currency) ?? (carried && refusalOfWaiting(row, carried));
  if (refusal) throw refusal;
  if (request.when === 'period_end') {
    if (request.proration === 'immediate')
      throw invalidField('proration', 'a change at the period’s end has nothing to pay at once');
    if (once.length > 0)
      throw invalidField('lines', 'a price that is billed once cannot wait for the period’s end');
    const wanted = carried ?? terms;
    return {
      ...NOT_PRORATED,
      changes: { pendingChange: isSameTerms(row, wanted) ? null : wanted },
      sales: [],
    };
  }

  if (row.owedItemId || row.status === 'suspended' || (row.status === 'active' && row.nextItemAt <= now))
    throw conflict(
      'period_unpaid',
      'The current period is not paid yet. Collect it first, or use when: period_end.',
    );
  const changes = { ...terms, pendingChange: carried && !isSameTerms(terms, carried) ? carried : null };
  const hasBegun = row.status !== 'scheduled' && !(row.trialEnd && row.itemCount === 0);
  const prorated = hasBegun ? await withProration(db, row, terms, circumstances, request, now) : undefined;
  const plan = {
    ...NOT_PRORATED,
    ...prorated,
    changes: { ...changes, ...prorated?.changes },
    sales: [...(prorated?.sales ?? []), ...once],
  };
  if (hasBegun && changesFrequency(row, terms)) {
    const used = await draftUsage(db, row, now, request);
    return withNewPeriod({ ...plan, sales: [...plan.sales, ...used] }, row, circumstances, now);
  }
  const isPaidAtOnce = request.proration === 'immediate' && plan.sales.length > 0;
  return isPaidAtOnce ? { ...plan, bill: changeBill(row, plan.sales, now, circumstances) } : plan;
}

/** The new quantities apply to the waiting change too, whose prices may be far higher. */
const refusalOfWaiting = ({ provider, currency }: Subscription, waiting: Terms): Problem | undefined =>
  waiting.amount > MAX_AMOUNT
    ? invalid('amount_too_large', `The waiting change can come to ${MAX_AMOUNT} at most.`, 'lines')
    : refusalOfTerms(provider, waiting, currency);

async function withProration(
  db: Sql,
  row: Subscription,
  terms: Terms,
  circumstances: Circumstances,
  request: ChangeRequest,
  now: Date,
): Promise<Plan> {
  if (request.proration === 'none')
    return {
      ...NOT_PRORATED,
      sales: [],
      changes: { paidTime: unprorated(paidTimeOf(row), fixedLinesOf(terms), circumstances.tax, now) },
    };
  const past = await pastOf(db, row, circumstances);
  const { sales, draws, paidTime, ...proration } = prorateChange(row, terms, now, past);
  return { sales, draws: await withinTotals(db, draws), changes: { paidTime }, proration };
}

function withNewPeriod(plan: Plan, row: Subscription, circumstances: Circumstances, now: Date): Plan {
  if (row.status === 'paused' || row.cancelAtPeriodEnd || (row.endAt && row.endAt <= now)) {
    throw conflict(
      'invalid_subscription_state',
      'A new frequency starts a new period, which a paused or ending subscription cannot do.',
    );
  }
  const waitingLines = [...plan.sales, ...row.waitingLines];
  const renewal = nextRenewal({ ...row, ...plan.changes, ...freshStart(now), waitingLines }, circumstances);
  return { ...plan, changes: renewal.changes, bill: renewal, renewal };
}
