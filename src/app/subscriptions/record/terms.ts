import { z } from 'zod';
import type { Subscription } from '../../../platform/db/schema';
import { averagePeriodDays, FREQUENCIES, type Schedule } from '../../../domain/calendar';
import type { Chargeable } from '../../../domain/renewal';
import * as field from '../../../platform/input/fields';
import { invalid } from '../../../platform/errors/problems';
import { pspProvider } from '../../tenants/connections';

export const termsFields = {
  plan_id: field.shortText.describe('Your own name for the plan.'),
  amount: field.amount,
  frequency: z.enum(FREQUENCIES),
  interval: z.int().min(1).max(3653).describe('How many days, weeks, months or years a period lasts.'),
};

const LONGEST_PERIOD_DAYS = 3653;

export function checkPeriodLength(terms: Pick<Schedule, 'frequency' | 'interval'>): void {
  if (averagePeriodDays(terms) > LONGEST_PERIOD_DAYS)
    throw invalid('period_too_long', 'A period can last 10 years at most.', 'interval');
}

export function chargeableFor({ provider: name, currency }: Subscription): Chargeable {
  const provider = pspProvider(name);
  // Some take only whole forints, or no third decimal, and a prorated sum can be finer than that.
  const step = [1, 10, 100].find((unit) => !provider.refuses({ amount: 100_000 + unit, currency })) ?? 1;
  return { minimum: provider.minimum(currency), step };
}
