import { sql, type SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { Sql } from '../../platform/db/connection';
import type { Customer } from '../../platform/db/schema';
import { spellingsOf } from '../../platform/input/email-addresses';

/** What one person can be found by. */
export interface Traces {
  tenantId: string;
  customerId: string;
  /** Our ids of the customer and of all that is theirs. */
  ids: string[];
  /** Every e-mail address that they have had. */
  addresses: string[];
  /** Matches those addresses and what providers know them by, each only as a whole. */
  mentions: RegExp;
}

/** Anything shorter could stand in a stranger's data by chance. */
const SHORTEST_REFERENCE = 8;

export const among = (column: PgColumn | SQL, values: string[]): SQL =>
  sql`${column} = any(${sql.param(values)})`;

export async function tracesOf(db: Sql, { id: customerId, tenantId, email }: Customer): Promise<Traces> {
  const read = async (query: SQL) => (await db.execute<{ text: string }>(query)).rows.map(({ text }) => text);
  const theirs = sql`customer_id = ${customerId}`;

  // A usage event's id is the merchant's own, and could be that of anything.
  const ids = await read(sql`
    with own as (
      select ${customerId}::text as id
      union select subject_id from audit_entries where ${theirs} and type not like 'usage_event.%'
      union select id from payments where ${theirs}
      union select refunds.id from refunds join payments on payments.id = payment_id where ${theirs}
      union select deliveries.id from deliveries join events on events.id = event_id where ${theirs}
    )
    select id as text from own union select attention.id from attention join own on own.id = subject_id`);
  const addresses = await read(sql`
    select distinct lower(address) as text from (
      select object ->> 'email' from events where subject_id = ${customerId} union select ${email}::text
    ) as past (address) where address is not null`);
  const references = await read(sql`
    select token as text from payment_methods where ${theirs}
    union select stored ->> 'token' from payment_methods, jsonb_each(stored_at) as known (account, stored) where ${theirs}
    union select ref from psp_customers where ${theirs}
    union select psp_ref from payments where ${theirs} and psp_ref is not null`);

  const spellings = addresses.flatMap((address) => spellingsOf(address));
  const words = [
    customerId,
    ...spellings.flatMap((address) => [address, encodeURIComponent(address)]),
    ...references
      .flatMap((reference) => reference.split('|'))
      .filter(({ length }) => length >= SHORTEST_REFERENCE),
  ];
  const anyOfThem = words.map((word) => word.replace(/[.*+?^${}()|[\]\\]/g, '\\$&')).join('|');
  const mentions = new RegExp(`(?<![\\w.+-])(?:${anyOfThem})(?![\\w-]|\\.\\w)`, 'gi');
  return { tenantId, customerId, ids, addresses: spellings, mentions };
}
