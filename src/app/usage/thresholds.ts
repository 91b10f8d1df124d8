import { z } from 'zod';
import type { Threshold } from '../../domain/usage/alerts';
import type { Sql } from '../../platform/db/connection';
import * as field from '../../platform/input/fields';
import { findMeter } from './meters';

export const usageAlertsField = z
  .array(
    z
      .strictObject({
        meter: field.id.optional().describe('Leave it out for the cost of all meters together.'),
        quantity: z.number().min(1e-6).max(Number.MAX_SAFE_INTEGER).optional(),
        amount: field.amount.optional().describe('A cost, before coupon and tax.'),
      })
      .refine(({ quantity, amount }) => !quantity !== !amount, 'takes either a quantity or an amount')
      .refine(({ quantity, meter }) => !quantity || meter, 'needs a meter for its quantity'),
  )
  .max(20)
  .describe('Each sends `subscription.usage_alert` once a period, when the usage reaches it.');

export const shownThreshold = z.strictObject({
  meter: z.string().nullable(),
  quantity: z.number().nullable(),
  amount: z.int().nullable(),
});

export const presentThreshold = ({ meter, quantity, amount }: Threshold): z.infer<typeof shownThreshold> => ({
  meter,
  quantity: quantity === null ? null : Number(quantity),
  amount,
});

export async function thresholdsFrom(
  db: Sql,
  tenantId: string,
  input: z.infer<typeof usageAlertsField>,
): Promise<Threshold[]> {
  for (const [index, { meter }] of input.entries())
    if (meter) await findMeter(db, tenantId, meter, `usage_alerts.${index}.meter`);
  return input.map(({ meter = null, quantity, amount = null }) => ({
    meter,
    quantity: quantity ? String(quantity) : null,
    amount,
  }));
}
