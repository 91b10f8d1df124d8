import { setTimeout as sleep } from 'node:timers/promises';
import { DrizzleQueryError, eq } from 'drizzle-orm';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import { DatabaseError } from 'pg';
import { SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { MIGRATIONS_FOLDER } from '../../platform/db/migrate';
import { tenants } from '../../platform/db/schema';
import { UserError } from '../../platform/errors/user-error';
import { describeError } from '../../platform/logs/log';
import { checkFonts } from '../documents/check-fonts';
import { NO_MAIL_SERVER, NOT_ON_THE_SANDBOX } from '../tenants/live';
import { checkKeyRing } from './key-rotation';
import { checkNamespace } from './namespace';

const PATIENCE = 15 * SECOND;
const UNDEFINED_TABLE = '42P01';
/** The class of Postgres's errors for a server that is starting or stopping. */
const IN_TRANSITION = '57';

/** Refuses to start the API or a worker on settings that would fail later, in the middle of a payment. */
export async function preflight(ctx: Context): Promise<void> {
  await checkFonts(ctx);
  await checkDatabase(ctx, checkKeyRing, checkFitForLive);
  await checkNamespace(ctx);
}

/** Postgres may be restarting, and may go away between any two checks, so all of them are tried again together. */
export async function checkDatabase(
  ctx: Context,
  ...furtherChecks: ((ctx: Context) => Promise<void>)[]
): Promise<void> {
  for (const giveUpAt = Date.now() + PATIENCE; ; await sleep(SECOND)) {
    try {
      for (const check of [checkMigrations, ...furtherChecks]) await check(ctx);
      return;
    } catch (err) {
      if (err instanceof UserError) throw err;
      const { message } = describeError(err);
      if (isRefusal(err) || Date.now() > giveUpAt) throw new UserError(`DATABASE_URL: ${message}`);
      ctx.log.warn({ reason: message }, 'waiting for Postgres: is DATABASE_URL right?');
    }
  }
}

function isRefusal(err: unknown): boolean {
  const cause = err instanceof DrizzleQueryError ? err.cause : err;
  return cause instanceof DatabaseError && !cause.code?.startsWith(IN_TRANSITION);
}

/** A database that is ahead of this release passes, so that old processes can restart during an upgrade. */
async function checkMigrations(ctx: Context): Promise<void> {
  const applied = await lastMigration(ctx);
  if (readMigrationFiles({ migrationsFolder: MIGRATIONS_FOLDER }).some((one) => one.folderMillis > applied))
    throw new UserError('The database at DATABASE_URL is not up to date. Run `perennial migrate`.');
}

async function lastMigration({ db }: Context): Promise<number> {
  try {
    const { rows } = await db.$client.query('select max(created_at) from drizzle.__drizzle_migrations');
    return Number(rows[0].max);
  } catch (err) {
    if (describeError(err).code === UNDEFINED_TABLE) return 0;
    throw err;
  }
}

async function checkFitForLive({ config, db, log }: Context): Promise<void> {
  if (!(await db.$count(tenants, eq(tenants.live, true)))) return;
  if (!config.PERENNIAL_PUBLIC_URL)
    throw new UserError(
      `PERENNIAL_PUBLIC_URL: must be set once there is a live tenant, or its customers and providers are sent to ${config.publicUrl}`,
    );
  if (config.PERENNIAL_SANDBOX_URL) throw new UserError(NOT_ON_THE_SANDBOX);
  if (!config.PERENNIAL_SMTP_URL) log.warn(NO_MAIL_SERVER);
}
