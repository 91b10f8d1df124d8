import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { drizzle } from 'drizzle-orm/node-postgres';
import { migrate } from 'drizzle-orm/node-postgres/migrator';
import { Client } from 'pg';
import { scratchDir } from '../../support/scratch';

const MIGRATIONS = path.join(__dirname, '../../../src/platform/db/migrations');

async function connected(url, work) {
  const client = new Client(url);
  await client.connect();
  try {
    return await work(client, async (text, values) => (await client.query(text, values)).rows);
  } finally {
    await client.end();
  }
}

const appliedMigrations = async (sql) =>
  (await sql('select hash from drizzle.__drizzle_migrations order by id')).map(({ hash }) => hash);

/** Each table with the columns that take a value. */
const tablesOf = (sql) =>
  sql(`select table_name as name, string_agg(quote_ident(column_name), ', ') as columns
       from information_schema.columns natural join information_schema.tables
       where table_schema = 'public' and table_type = 'BASE TABLE' and is_generated = 'NEVER'
       group by 1 order by 1`);

/** One snapshot. The rows are lines of JSON that only Postgres reads, so no number is rounded. */
export const dumpDatabase = (url) =>
  connected(url, async (_, sql) => {
    await sql('begin isolation level repeatable read');
    let rows = '';
    for (const { name } of await tablesOf(sql)) {
      const lines = await sql(`select jsonb_build_array($1::text, t)::text as line from "${name}" t`, [name]);
      rows += lines.map(({ line }) => `${line}\n`).join('');
    }
    const sequences = await sql(
      `select sequencename, last_value from pg_sequences where schemaname = 'public' and last_value > 0`,
    );
    return {
      rows,
      migrations: await appliedMigrations(sql),
      sequences: Object.fromEntries(sequences.map(Object.values)),
    };
  });

function folderOfFirstMigrations(count) {
  const folder = scratchDir();
  cpSync(MIGRATIONS, folder, { recursive: true });
  const file = path.join(folder, 'meta/_journal.json');
  const journal = JSON.parse(readFileSync(file, 'utf8'));
  writeFileSync(file, JSON.stringify({ ...journal, entries: journal.entries.slice(0, count) }));
  return folder;
}

/** Brings an empty database to the dump's schema, and no further, and fills it. */
export const restoreDatabase = (url, { rows, migrations, sequences }) =>
  connected(url, async (client, sql) => {
    await migrate(drizzle(client), { migrationsFolder: folderOfFirstMigrations(migrations.length) });
    if (String(await appliedMigrations(sql)) !== String(migrations))
      throw new Error('A released migration has been edited, or another has been put before it.');

    // Without triggers and foreign keys, rows go in as they are and in any order.
    await sql('set session_replication_role = replica');
    const lines = rows.trim().split('\n');
    for (const { name, columns } of await tablesOf(sql)) {
      const own = lines.filter((line) => line.startsWith(`["${name}",`));
      await sql(
        `insert into "${name}" (${columns}) overriding system value
         select ${columns} from jsonb_populate_recordset(null::"${name}", jsonb_path_query_array($1, '$[*][1]'))`,
        [`[${own}]`],
      );
    }
    for (const [name, value] of Object.entries(sequences))
      await sql('select setval(quote_ident($1)::regclass, $2)', [name, value]);
  });

/** Whether the database takes a statement from version 1, once today's release has run `first`. Nothing is kept. */
export const takesFromVersion1 = (url, statement, first = 'select') =>
  connected({ connectionString: url, idle_in_transaction_session_timeout: 15_000 }, async (client) => {
    await client.query(`begin; set local idle_in_transaction_session_timeout = '14s'; ${first};
      set local idle_in_transaction_session_timeout to default`);
    try {
      return (await client.query(statement)).rowCount > 0 || 'no row was written';
    } catch (error) {
      if (!error.message.startsWith('Version 1 may not')) throw error;
      return false;
    }
  });
