import { and, eq, gt } from 'drizzle-orm';
import { z } from 'zod';
import type { Bell } from '../../domain/bell';
import { boundary } from '../../domain/calendar';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { theRow } from '../../platform/db/connection';
import { findOwned, lock } from '../../platform/db/lookup';
import { payments, testClocks, type TestClock } from '../../platform/db/schema';
import { updateAndLoad } from '../../platform/db/statements';
import { conflict, invalid } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { paymentBell } from '../payments/record/records';

export const newClock = z.strictObject({ now: field.instant });
export const advanceRequest = z.strictObject({ to: field.instant });

export const clockResource = field.resource('test_clock', {
  now: field.timestamp,
  status: z.enum(['advancing', 'ready']),
  advancing_to: field.timestamp.nullable(),
});

export const presentClock = (clock: TestClock): z.infer<typeof clockResource> => ({
  object: 'test_clock',
  ...field.heading(clock),
  now: clock.now.toISOString(),
  status: clock.target ? 'advancing' : 'ready',
  advancing_to: field.isoOrNull(clock.target),
});

export const clockBell = ({ id, tenantId, target }: TestClock): Bell => ({
  workflow: 'testClock',
  input: { id },
  tenant: tenantId,
  summary: `Advance a test clock to ${target?.toISOString()}`,
});

export async function createClock(ctx: TenantContext, now: Date): Promise<TestClock> {
  const { id: tenantId, live } = ctx.tenant;
  if (live) throw invalid('test_mode_only', 'Only a test-mode tenant can have test clocks.');
  return transact(ctx, async (tx) => {
    const clock = theRow(
      await tx.sql
        .insert(testClocks)
        .values({ id: newId('clock'), tenantId, now })
        .returning(),
    );
    tx.audit('test_clock.created', { tenantId, subject: presentClock(clock), at: now });
    return clock;
  });
}

const LONGEST_ADVANCE_YEARS = 20;

export function advanceClock(ctx: TenantContext, id: string, target: Date): Promise<TestClock> {
  return transact(ctx, async (tx) => {
    await findOwned(tx.sql, testClocks, ctx.tenant.id, id);
    const current = await lock(tx.sql, testClocks, id);
    if (current.target)
      throw conflict('clock_advancing', 'This clock is still advancing. Wait until it is ready.');
    if (target < current.now)
      throw invalid('clock_cannot_go_back', `The clock stands at ${current.now.toISOString()}.`, 'to');
    if (
      target >
      boundary(
        { anchorAt: current.now, frequency: 'year', interval: LONGEST_ADVANCE_YEARS, timeZone: 'UTC' },
        1,
      )
    )
      throw invalid('advance_too_long', `One advance can span ${LONGEST_ADVANCE_YEARS} years at most.`, 'to');

    const clock = { ...current, target };
    await tx.sql.update(testClocks).set({ target }).where(eq(testClocks.id, id));
    // Time is about to pass, so first hear what has become of the payments that wait.
    const waiting = await tx.sql
      .update(payments)
      .set({ checkAt: new Date() })
      .where(and(eq(payments.clockId, id), gt(payments.checkAt, new Date())))
      .returning();
    for (const payment of waiting) tx.ring(paymentBell(payment));
    tx.audit('test_clock.advancing', {
      tenantId: clock.tenantId,
      subject: presentClock(clock),
      at: clock.now,
    });
    tx.ring(clockBell(clock));
    return clock;
  });
}

/** Ends an advance at the instant that it has reached. What is due by then is still done. */
export function stopClock(ctx: TenantContext, id: string): Promise<TestClock> {
  return transact(ctx, async (tx) => {
    await findOwned(tx.sql, testClocks, ctx.tenant.id, id);
    const current = await lock(tx.sql, testClocks, id);
    if (!current.target) return current;
    const clock = await updateAndLoad(tx.sql, testClocks, id, { target: current.now });
    tx.audit('test_clock.stopped', { tenantId: clock.tenantId, subject: presentClock(clock), at: clock.now });
    tx.ring(clockBell(clock));
    return clock;
  });
}
