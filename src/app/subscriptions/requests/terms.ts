import { z } from 'zod';
import { FREQUENCIES } from '../../../domain/calendar';
import type { Sql } from '../../../platform/db/connection';
import type { Subscription } from '../../../platform/db/schema';
import { invalid, invalidField, missingField } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { orderOf, type LinesInput, type Order } from '../../catalog/orders';
import { checkPeriodLength, interval } from '../../catalog/prices';

/** A price with no catalogue behind it. */
export const bareTerms = z
  .strictObject({
    plan_id: field.shortText.describe('Your own name for the plan.'),
    amount: field.amount,
    frequency: z.enum(FREQUENCIES),
    interval,
  })
  .partial();

type Given = z.infer<typeof bareTerms> & { currency?: string; lines?: LinesInput };

const BARE_FIELDS = ['plan_id', 'amount', 'currency', 'frequency', 'interval'] as const;

/** What a request asks to be billed: catalogue `lines`, or bare terms laid over the present ones. */
export async function orderFrom(
  db: Sql,
  tenantId: string,
  given: Given,
  current?: Subscription,
): Promise<Order> {
  const bare = BARE_FIELDS.find((name) => given[name] !== undefined);
  if (given.lines) {
    if (bare) throw invalidField(bare, 'it comes from the prices when you give lines');
    return orderOf(db, tenantId, given.lines, current);
  }
  if (current && !bare)
    throw invalid(
      'nothing_to_change',
      'Give lines, or at least one of plan_id, amount, frequency and interval.',
    );
  if (current?.lines)
    throw invalid('lines_required', 'This subscription has catalogue prices, so change its lines.', bare);

  const needed = <Value>(name: string, value: Value | undefined): Value => {
    if (value === undefined) throw missingField(name);
    return value;
  };
  const terms = {
    planId: needed('plan_id', given.plan_id ?? current?.planId),
    amount: needed('amount', given.amount ?? current?.amount),
    frequency: needed('frequency', given.frequency ?? current?.frequency),
    interval: given.interval ?? current?.interval ?? 1,
    lines: null,
  };
  const currency = needed('currency', given.currency ?? current?.currency);
  checkPeriodLength(terms);
  return { terms, currency, once: [] };
}
