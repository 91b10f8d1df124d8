import { z } from 'zod';
import { averagePeriodDays, FREQUENCIES, type Schedule } from '../domain/calendar';
import * as field from '../runtime/fields';
import { invalid } from '../runtime/problems';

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
