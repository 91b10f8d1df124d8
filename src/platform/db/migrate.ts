import { join } from 'node:path';
import { drizzle } from 'drizzle-orm/node-postgres';
import { migrate as applyMigrations } from 'drizzle-orm/node-postgres/migrator';
import { Client } from 'pg';
import { UserError } from '../errors/user-error';
import { describeError } from '../logs/log';

export const MIGRATIONS_FOLDER = join(__dirname, 'migrations');

const DEADLOCK = '40P01';
const TRIES = 10;

/** Safe to run twice, and from several processes at once: they queue on a lock. */
export async function migrate(databaseUrl: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return await migrateOnce(databaseUrl);
    } catch (error) {
      // The last release is still at work, and takes its locks in another order.
      if (describeError(error).code !== DEADLOCK || tries === TRIES) throw error;
    }
  }
}

async function migrateOnce(databaseUrl: string): Promise<void> {
  const client = new Client({ connectionString: databaseUrl });
  await client.connect().catch((error: unknown) => {
    throw new UserError(`DATABASE_URL: ${describeError(error).message}`);
  });
  try {
    // Drizzle's own commit ends this transaction. A session's lock would outlast us behind a pooler.
    await client.query(`begin; select pg_advisory_xact_lock(hashtext('perennial migrations'))`);
    await applyMigrations(drizzle(client), { migrationsFolder: MIGRATIONS_FOLDER });
  } finally {
    await client.end();
  }
}
