import { sql, type SQL } from 'drizzle-orm';
import { Gauge, Registry } from 'prom-client';
import type { Context } from '../../platform/context/context';
import { theRow } from '../../platform/db/connection';

const OVERDUE = sql`now() - interval '5 minutes'`;

/** Each reads an index or a table that stays small, so a scrape costs the same however much history there is. */
const GAUGES: Record<string, { help: string; query: SQL }> = {
  unknown_payments: {
    help: 'Payments whose outcome the provider has yet to tell',
    query: sql`select sum((select count(*) from payments where tenant_id = tenants.id and status = 'unknown')) from tenants`,
  },
  open_attention: {
    help: 'Entries on the attention lists that wait for a person',
    query: sql`select count(*) from attention where status = 'open'`,
  },
  outbox_age_seconds: {
    help: 'Age of the oldest change that Temporal has not been told of',
    query: sql`select extract(epoch from now() - min(created_at)) from outbox`,
  },
  overdue_subscriptions: {
    help: 'Subscriptions whose next step is more than five minutes late',
    query: sql`select count(*) from subscriptions where clock_id is null and wake_at < ${OVERDUE}`,
  },
  overdue_payments: {
    help: 'Payments whose next call to the provider is more than five minutes late',
    query: sql`select count(*) from payments where clock_id is null and check_at < ${OVERDUE}`,
  },
  open_restores: {
    help: 'Restores of the database that stop all charges and refunds until they are repaired',
    query: sql`select count(*) from restores where closed_at is null`,
  },
  open_breakers: {
    help: 'PSP accounts whose circuit breaker is open',
    query: sql`select count(*) from psp_gates where open_until is not null`,
  },
};

const ALL_AT_ONCE = sql`select ${sql.join(
  Object.entries(GAUGES).map(([name, { query }]) => sql`(${query}) as ${sql.identifier(name)}`),
  sql`, `,
)}`;

/** The state of the whole installation, read afresh. If Postgres is down there are no figures, rather than stale ones. */
export async function installationMetrics({ db, log }: Context): Promise<Registry> {
  const registry = new Registry();
  const show = (name: string, help: string, value: unknown) =>
    new Gauge({ name: `perennial_${name}`, help, registers: [registry] }).set(Number(value));

  const values = await db.execute(ALL_AT_ONCE).then(
    ({ rows }) => theRow(rows),
    (err: unknown) => log.warn({ err }, 'could not read the gauges'),
  );
  show('postgres_up', 'Whether Postgres answered this scrape', Boolean(values));
  if (values) for (const [name, { help }] of Object.entries(GAUGES)) show(name, help, values[name]);
  return registry;
}
