import { setTimeout as sleep } from 'node:timers/promises';
import { and, eq, isNull, lte, or, placeholder, sql, type Placeholder } from 'drizzle-orm';
import { SECOND } from '../../../domain/time';
import type { Context } from '../../../platform/context/context';
import { transact } from '../../../platform/context/transaction';
import { theRow } from '../../../platform/db/connection';
import { pspGates, type PspAccount } from '../../../platform/db/schema';
import { prepared } from '../../../platform/db/statements';
import { presentPspAccount } from '../../tenants/account-resources';
import { paceOf } from '../../tenants/connections';
import { isFault, isVaults, notSent, type Fault } from './provider-calls';

/** A charge that would wait longer than this for its turn gives up its activity slot and comes back. */
const LONGEST_WAIT_SECONDS = 10;

/** Faults of our own making. Like a vault's, they say nothing about the provider's health. */
const OUR_OWN = new Set(['deadline', 'not_ready', 'withdrawn', 'restored']);

const inSeconds = (seconds: number | Placeholder) => sql`make_interval(secs => ${seconds})`;
const now = sql`now()`;
const { accountId, failures, openUntil, nextSlotAt } = pspGates;

const takeSlot = prepared((db) =>
  db
    .update(pspGates)
    .set({
      nextSlotAt: sql`greatest(${nextSlotAt}, ${now}) + ${inSeconds(placeholder('spacing'))}`,
      openUntil: sql`case when ${openUntil} is not null then ${now} + ${inSeconds(placeholder('cooldown'))} end`,
    })
    .where(
      and(
        eq(accountId, placeholder('id')),
        or(isNull(openUntil), lte(openUntil, now)),
        sql`(${placeholder('urgent')} or ${nextSlotAt} <= ${now} + ${inSeconds(LONGEST_WAIT_SECONDS)})`,
      ),
    )
    .returning({ failures, secondsAhead: sql`extract(epoch from ${nextSlotAt} - ${now})`.mapWith(Number) }),
);

export interface Pass {
  failures: number;
}

/**
 * Lets a charge through the account's circuit breaker and rate limit, which all processes share.
 * An open breaker lets one charge through per cool-down. An urgent charge takes a slot but does not wait for it.
 */
export async function passGate(
  { db, config }: Context,
  account: PspAccount,
  urgent: boolean,
): Promise<Pass | Fault> {
  const spacing = 1 / paceOf(account);
  const cooldown = config.PERENNIAL_BREAKER_COOLDOWN_SECONDS;
  const [gate] = await takeSlot(db).execute({ id: account.id, spacing, cooldown, urgent });

  if (!gate) {
    const shut = theRow(await db.select().from(pspGates).where(eq(accountId, account.id)));
    return shut.openUntil
      ? notSent('breaker_open', 'The circuit breaker of this account is open')
      : notSent('throttled', "Waiting for a turn under this account's rate limit");
  }
  const wait = (gate.secondsAhead - spacing) * SECOND;
  if (!urgent && wait >= 1) await sleep(wait);
  return { failures: gate.failures };
}

/** A run of faults opens the breaker; any answer, a decline included, closes it. */
export async function reportHealth(
  ctx: Context,
  account: PspAccount,
  pass: Pass,
  outcome: object,
): Promise<void> {
  if (isFault(outcome) && (OUR_OWN.has(outcome.code) || isVaults(outcome))) return;
  const healthy = !isFault(outcome) || outcome.kind === 'rejected';
  if (healthy && pass.failures === 0) return;

  await transact(ctx, async (tx) => {
    const before = theRow(
      await tx.sql.select().from(pspGates).where(eq(accountId, account.id)).for('update'),
    );
    const count = healthy ? 0 : before.failures + 1;
    const open = count >= ctx.config.PERENNIAL_BREAKER_FAILURES;
    const until = sql`coalesce(${openUntil}, ${now} + ${inSeconds(ctx.config.PERENNIAL_BREAKER_COOLDOWN_SECONDS)})`;
    await tx.sql
      .update(pspGates)
      .set({ failures: count, openUntil: open ? until : null })
      .where(eq(accountId, account.id));
    if (open === (before.openUntil !== null)) return;
    const change = { tenantId: account.tenantId, subject: presentPspAccount(ctx.config, account) };
    tx.announce(open ? 'psp_account.breaker_opened' : 'psp_account.breaker_closed', change);
  });
}
