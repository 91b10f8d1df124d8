import { join } from 'node:path';
import { drizzle } from 'drizzle-orm/node-postgres';
import { migrate as applyMigrations } from 'drizzle-orm/node-postgres/migrator';
import { Client } from 'pg';
import { describeError } from '../logs/log';
import { UserError } from '../errors/user-error';

export const MIGRATIONS_FOLDER = join(__dirname, 'migrations');

/** Safe to run twice, and from several processes at once: they queue on a lock that ends with the session. */
export async function migrate(databaseUrl: string): Promise<void> {
  const client = new Client({ connectionString: databaseUrl });
  await client.connect().catch((error: unknown) => {
    throw new UserError(`DATABASE_URL: ${describeError(error).message}`);
  });
  try {
    await client.query(`select pg_advisory_lock(hashtext('perennial migrations'))`);
    await applyMigrations(drizzle(client), { migrationsFolder: MIGRATIONS_FOLDER });
  } finally {
    await client.end();
  }
}
