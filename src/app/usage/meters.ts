import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { AGGREGATIONS, meters, type Meter } from '../../platform/db/schema';
import { updateAndLoad } from '../../platform/db/statements';
import { invalid, Problem } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';

export const meterChange = z.strictObject({ name: field.shortText });

export const newMeter = meterChange.extend({
  code: z
    .string()
    .regex(/^[\w.:-]{1,64}$/, 'must be 1 to 64 letters, digits, and _ . : -')
    .describe('What events and prices call it. No two meters share one.'),
  aggregation: z.enum(AGGREGATIONS).describe("How a period's events become its quantity."),
});

export const meterResource = field.resource('meter', {
  code: z.string(),
  name: z.string(),
  aggregation: z.enum(AGGREGATIONS),
});

export const presentMeter = (meter: Meter): z.infer<typeof meterResource> => ({
  object: 'meter',
  ...field.heading(meter),
  code: meter.code,
  name: meter.name,
  aggregation: meter.aggregation,
});

export function createMeter(ctx: TenantContext, input: z.infer<typeof newMeter>): Promise<Meter> {
  const tenantId = ctx.tenant.id;
  return transact(ctx, async (tx) => {
    const [meter] = await tx.sql
      .insert(meters)
      .values({ ...input, id: newId('meter'), tenantId })
      .onConflictDoNothing()
      .returning();
    if (!meter) throw new Problem(409, 'meter_code_taken', 'Another meter has this code.', 'code');
    tx.audit('meter.created', { tenantId, subject: presentMeter(meter) });
    return meter;
  });
}

export function renameMeter(ctx: TenantContext, id: string, name: string): Promise<Meter> {
  return transact(ctx, async (tx) => {
    const { tenantId } = await findOwned(tx.sql, meters, ctx.tenant.id, id);
    const meter = await updateAndLoad(tx.sql, meters, id, { name });
    tx.audit('meter.updated', { tenantId, subject: presentMeter(meter) });
    return meter;
  });
}

export const unknownMeter = (code: string, param: string): Problem =>
  invalid('unknown_meter', `${param}: there is no meter with the code ${code}.`, param);

export async function findMeter(db: Sql, tenantId: string, code: string, param = 'meter'): Promise<Meter> {
  const [meter] = await db
    .select()
    .from(meters)
    .where(and(eq(meters.tenantId, tenantId), eq(meters.code, code)));
  if (!meter) throw unknownMeter(code, param);
  return meter;
}
