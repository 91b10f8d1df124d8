import type { Duplex } from 'node:stream';
import { drizzle, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import { Pool, type ClientBase, type PoolClient } from 'pg';
import type { Logger } from 'pino';
import { nextTurn } from '../tasks/turns';

export type Sql = NodePgDatabase;
export type Database = Sql & { $client: Pool };

export function connectDatabase(url: string, poolSize: number, log: Logger): Database {
  const pool = new Pool({
    connectionString: url,
    max: poolSize,
    connectionTimeoutMillis: 20_000,
    // A new session must plan every statement afresh, which costs as much as several renewals.
    idleTimeoutMillis: 30 * 60_000,
    keepAlive: true,
    onConnect: adaptToPooler,
  });
  pool.on('connect', (client) => readInTurns(client.connection.stream));
  pool.on('error', (err) => log.warn({ err }, 'lost an idle database connection'));
  return drizzle(pool, { casing: 'snake_case' });
}

/** The most that TLS hands over at once. */
const FULL_READ = 16 * 1024;

/** Megabytes of rows from each connection would otherwise be parsed in one round of the event loop. */
function readInTurns(socket: Duplex): void {
  socket.on('data', ({ length }: Buffer) => {
    if (length < FULL_READ) return;
    socket.pause();
    void nextTurn().then(() => socket.resume());
  });
}

/**
 * A pooler makes up the process id that it gives a client, and may hand each transaction to another session.
 * A statement that was prepared in one is unknown to the next, so behind one they go without names.
 */
async function adaptToPooler(client: ClientBase): Promise<void> {
  // Without a listener, a connection that Postgres drops would end the process.
  client.on('error', () => undefined);
  const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
  if (theRow(rows).pid === Reflect.get(client, 'processID')) return;
  client.query = new Proxy(client.query, {
    apply: (query, self, [statement, ...rest]) =>
      Reflect.apply(query, self, [statement?.name ? { ...statement, name: undefined } : statement, ...rest]),
  });
}

/** A frozen process must not hold row locks for long. At 15s, triggers would look into whether it is version 1. */
const BEGIN = "begin; set local idle_in_transaction_session_timeout = '14s'";

const sessions = new WeakMap<PoolClient, Sql>();

export async function inTransaction<T>(db: Database, work: (sql: Sql) => Promise<T>): Promise<T> {
  const client = await db.$client.connect();
  const sql = sessions.get(client) ?? drizzle(client, { casing: 'snake_case' });
  sessions.set(client, sql);
  let broken = false;
  try {
    await client.query(BEGIN);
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
