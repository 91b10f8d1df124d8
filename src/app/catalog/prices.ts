import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { averagePeriodDays, FREQUENCIES, type Schedule } from '../../domain/calendar';
import { PRICE_MODELS, type Tier } from '../../domain/invoicing/pricing';
import { MAX_AMOUNT } from '../../domain/money';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { meters, prices, type Price } from '../../platform/db/schema';
import { insertRow } from '../../platform/db/statements';
import { invalid, missingField } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { changeEntry } from './entries';
import { pricingOf } from './price-models';

export const MAX_QUANTITY = 10 ** 12;
export const MAX_TIERS = 50;

export const quantity = z.int().min(0).max(MAX_QUANTITY);

const unitAmount = z
  .union([z.int().min(0).max(MAX_AMOUNT), z.string().regex(/^\d{1,12}(\.\d{1,12})?$/)], {
    error:
      'must be a whole number of minor units, or a decimal in a string with up to 12 places, such as "0.04"',
  })
  .describe('Minor units: an integer, or a decimal string such as "0.04".');

const tier = z.strictObject({
  up_to: quantity.min(1).nullable().describe('Inclusive. Null in the last tier.'),
  unit_amount: unitAmount.optional(),
  flat_amount: z.int().min(0).max(MAX_AMOUNT).optional(),
});

export const interval = z
  .int()
  .min(1)
  .max(3653)
  .describe('How many days, weeks, months or years a period lasts.');

export const newPrice = z.strictObject({
  plan_id: field.shortText.describe('Your own name for the plan.'),
  name: field.shortText.describe('What invoices and pages call it.'),
  currency: field.currency,
  frequency: z.enum(FREQUENCIES).optional().describe('Without one, it is billed once.'),
  interval: interval.default(1),
  model: z.enum(PRICE_MODELS).default('per_unit'),
  unit_amount: unitAmount.optional(),
  tiers: z.array(tier).min(1).max(MAX_TIERS).optional().describe('For `graduated` and `volume`.'),
  package_size: quantity.min(1).optional().describe('For `package`. A part of one counts as a whole one.'),
  free_units: quantity.optional().describe('For `package`.'),
  meter: field.shortText.optional().describe("A meter's code. Its usage is the quantity, billed in arrears."),
  tax_code: field.shortText.optional(),
  tax_inclusive: z.boolean().default(false),
  metadata: field.metadata.optional(),
});

export const priceChange = z.strictObject({
  name: field.shortText.optional(),
  active: z.boolean().optional().describe('False keeps it off new subscriptions. Those that have it go on.'),
  metadata: field.metadata.optional(),
});

type NewPrice = z.infer<typeof newPrice>;

export const shownDecimal = z.union([z.number(), z.string()]);

/** A number where that is whole, so that a sum is never a float. */
export const presentUnitAmount = (amount: string) => (amount.includes('.') ? amount : Number(amount));

export const shownTier = { up_to: z.int().nullable(), unit_amount: shownDecimal, flat_amount: z.int() };
export const presentTier = ({ upTo, unitAmount, flatAmount }: Tier) => ({
  up_to: upTo,
  unit_amount: presentUnitAmount(unitAmount),
  flat_amount: flatAmount,
});

export const priceResource = field.resource('price', {
  plan_id: z.string(),
  name: z.string(),
  currency: z.string(),
  frequency: z.enum(FREQUENCIES).nullable(),
  interval: z.int(),
  model: z.enum(PRICE_MODELS),
  unit_amount: shownDecimal.nullable(),
  tiers: z.array(z.strictObject(shownTier)).nullable(),
  package_size: z.int().nullable(),
  free_units: z.int().nullable(),
  meter: z.string().nullable(),
  tax_code: z.string().nullable(),
  tax_inclusive: z.boolean(),
  active: z.boolean(),
  metadata: field.storedMetadata,
});

export function presentPrice(price: Price): z.infer<typeof priceResource> {
  const { pricing } = price;
  return {
    object: 'price',
    ...field.heading(price),
    plan_id: price.planId,
    name: price.name,
    currency: price.currency,
    frequency: price.frequency,
    interval: price.interval,
    model: pricing.model,
    unit_amount: 'unitAmount' in pricing ? presentUnitAmount(pricing.unitAmount) : null,
    tiers: 'tiers' in pricing ? pricing.tiers.map(presentTier) : null,
    package_size: pricing.model === 'package' ? pricing.packageSize : null,
    free_units: pricing.model === 'package' ? pricing.freeUnits : null,
    meter: price.meter,
    tax_code: price.taxCode,
    tax_inclusive: price.taxInclusive,
    active: price.active,
    metadata: price.metadata,
  };
}

const LONGEST_PERIOD_DAYS = 3653;

export function checkPeriodLength(terms: Pick<Schedule, 'frequency' | 'interval'>): void {
  if (averagePeriodDays(terms) > LONGEST_PERIOD_DAYS)
    throw invalid('period_too_long', 'A period can last 10 years at most.', 'interval');
}

export function createPrice(ctx: TenantContext, input: NewPrice): Promise<Price> {
  const { frequency, interval, meter } = input;
  const tenantId = ctx.tenant.id;
  const pricing = pricingOf(input);
  if (frequency) checkPeriodLength({ frequency, interval });
  else if (meter) throw missingField('frequency', 'a metered price');

  return transact(ctx, async (tx) => {
    if (meter && !(await tx.sql.$count(meters, and(eq(meters.tenantId, tenantId), eq(meters.code, meter)))))
      throw invalid('unknown_meter', `There is no meter with the code ${meter}.`, 'meter');
    const price = await insertRow(tx.sql, prices, {
      id: newId('price'),
      tenantId,
      planId: input.plan_id,
      name: input.name,
      currency: input.currency,
      frequency,
      interval,
      pricing,
      meter,
      taxCode: input.tax_code,
      taxInclusive: input.tax_inclusive,
      metadata: input.metadata,
    });
    tx.audit('price.created', { tenantId, subject: presentPrice(price) });
    return price;
  });
}

export const changePrice = (
  ctx: TenantContext,
  id: string,
  change: z.infer<typeof priceChange>,
): Promise<Price> => changeEntry(ctx, prices, id, change, presentPrice);
