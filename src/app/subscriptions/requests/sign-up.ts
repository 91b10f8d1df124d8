import { z } from 'zod';
import { addDays } from '../../../domain/calendar';
import type { Redemption } from '../../../domain/invoicing/coupon';
import { nextRenewal } from '../../../domain/invoicing/renewal';
import { NOTHING_YET } from '../../../domain/subscription';
import { after, MINUTE } from '../../../domain/time';
import type { TenantContext } from '../../../platform/context/context';
import type { Sql } from '../../../platform/db/connection';
import { findOwned } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { taxRates, type Customer } from '../../../platform/db/schema';
import { invalid } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { nextTurn } from '../../../platform/tasks/turns';
import { orderOf, type LinesInput, type Order } from '../../catalog/orders';
import { findCoupon } from '../../catalog/redemptions';
import { taxSituationOf, type Taxpayer } from '../../catalog/tax-rates';
import { chooseRoute } from '../../payments/routing/routing';
import { settingsOf } from '../../tenants/settings';
import { previewOf } from '../billing/next-invoice';
import { chargeableFor } from '../record/circumstances';

/** When a subscription begins and ends. */
export interface Dates {
  time_zone: string;
  start_at?: Date;
  anchor_at?: Date;
  end_at?: Date;
  trial_days?: number;
}

/** A caller's "now" reaches us a little late. */
const START_TOLERANCE = 5 * MINUTE;

function datesOf(input: Dates, now: Date) {
  const startAt = input.start_at ?? now;
  if (startAt < after(now, -START_TOLERANCE)) {
    throw invalid(
      'start_in_the_past',
      'start_at is in the past. Use anchor_at for a billing day, or import a subscriber who has paid ahead.',
      'start_at',
    );
  }
  if (input.end_at && input.end_at <= startAt)
    throw invalid('end_before_start', 'end_at must come after the start.', 'end_at');
  const trialEnd = input.trial_days ? addDays(startAt, input.trial_days, input.time_zone) : null;
  const nextItemAt = trialEnd ?? startAt;
  const anchorAt = input.anchor_at ?? nextItemAt;
  return { startAt, trialEnd, nextItemAt, anchorAt, endAt: input.end_at ?? null, timeZone: input.time_zone };
}

/** A subscription as it stands before its first payment. A preview and the sign-up itself both begin here. */
export async function signUpFacts(
  db: Sql,
  tenantId: string,
  { terms, currency, once }: Order,
  input: Dates & Pick<SignUp, 'coupon' | 'held'>,
  now: Date,
) {
  const bought = { tenantId, currency, ...terms, waitingLines: once };
  const { coupon: code, held } = input;
  const kept = held && held.code === code ? { ...held, startedAt: null } : undefined;
  const coupon = kept ?? (code ? await findCoupon(db, code, bought, now) : null);
  return {
    ...NOTHING_YET,
    ...bought,
    ...datesOf(input, now),
    status: 'incomplete' as const,
    coupon,
    createdAt: now,
  };
}

export interface SignUp extends Partial<Dates> {
  lines: LinesInput;
  coupon?: string;
  /** The coupon of an earlier attempt, which may have taken its last redemption. */
  held?: Redemption | null;
  tax_rates?: string[];
  psp_account?: string;
}

/** The first invoice of a buyer who may not be a customer yet, and what it was worked out from. */
export async function previewSignUp(
  { db, tenant }: TenantContext,
  buyer: Taxpayer & Partial<Customer>,
  input: SignUp,
) {
  const settings = settingsOf(tenant);
  const now = await nowFor(db, { clockId: buyer.clockId ?? null });
  const order = await orderOf(db, tenant.id, input.lines);
  const facts = await signUpFacts(
    db,
    tenant.id,
    order,
    { ...input, time_zone: input.time_zone ?? 'UTC' },
    now,
  );
  await checkTaxRates(db, tenant.id, input.tax_rates);
  const route = {
    tenantId: tenant.id,
    rules: settings.routing_rules,
    money: facts,
    method: undefined,
    requested: input.psp_account,
  };
  const { provider } = (await chooseRoute(db, route)).account;
  const circumstances = {
    tax: await taxSituationOf(db, buyer, settings.seller, input.tax_rates),
    chargeable: chargeableFor({ provider, currency: facts.currency }),
  };
  await nextTurn();
  const first = nextRenewal(facts, circumstances);
  return {
    facts,
    provider,
    circumstances,
    invoice: previewOf(first, { currency: facts.currency, customerId: buyer.id }, circumstances, first.start),
  };
}

export const taxRatesField = z
  .array(field.id)
  .max(10)
  .describe("In place of those that fit the customer's address.");

export async function checkTaxRates(db: Sql, tenantId: string, ids: string[] = []): Promise<void> {
  for (const [index, id] of ids.entries()) await findOwned(db, taxRates, tenantId, id, `tax_rates.${index}`);
}
