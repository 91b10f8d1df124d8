import { drizzle, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import { Pool, type PoolClient } from 'pg';
import type { Logger } from 'pino';

export type Sql = NodePgDatabase;
export type Database = Sql & { $client: Pool };

export function connectDatabase(url: string, poolSize: number, log: Logger): Database {
  const pool = new Pool({
    connectionString: url,
    max: poolSize,
    connectionTimeoutMillis: 20_000,
    keepAlive: true,
    // A frozen process must not hold row locks for long.
    idle_in_transaction_session_timeout: 15_000,
  });
  // Without listeners, a connection that Postgres drops would end the process.
  pool.on('error', (err) => log.warn({ err }, 'lost an idle database connection'));
  pool.on('connect', (client) => client.on('error', () => undefined));
  return drizzle(pool, { casing: 'snake_case' });
}

const sessions = new WeakMap<PoolClient, Sql>();

export async function inTransaction<T>(db: Database, work: (sql: Sql) => Promise<T>): Promise<T> {
  const client = await db.$client.connect();
  const sql = sessions.get(client) ?? drizzle(client, { casing: 'snake_case' });
  sessions.set(client, sql);
  let broken = false;
  try {
    await client.query('begin');
    const result = await work(sql);
    await client.query('commit');
    return result;
  } catch (error) {
    await client.query('rollback').catch(() => (broken = true));
    throw error;
  } finally {
    client.release(broken);
  }
}

/** For a statement that cannot come back empty unless we have a bug. */
export function theRow<T>([row]: T[]): T {
  if (row === undefined) throw new Error('Expected a row and found none');
  return row;
}
