import { and, eq, gt, inArray, isNotNull, isNull, sql, type SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { TenantContext } from '../../platform/context/context';
import { idempotencyKeys, inboundWebhooks, pspAccounts } from '../../platform/db/schema';
import { redacted, withoutMentions } from './redact';
import { among, type Traces } from './traces';

// What is sealed cannot be searched in SQL, so it is opened here, a batch at a time.

const BATCH = 500;
const OUR_ID = /\b[a-z]+_[A-Za-z0-9]{12,}/g;

/** Empties the raw bodies that are about the person. They are pruned at their time, as any other. */
export async function blankWebhooks(ctx: TenantContext, { ids, mentions }: Traces): Promise<void> {
  const { db, keyRing, tenant } = ctx;
  const { id, accountId, sealedBody, paymentId, notice, createdAt } = inboundWebhooks;

  for (const account of await db
    .select({ id: pspAccounts.id })
    .from(pspAccounts)
    .where(eq(pspAccounts.tenantId, tenant.id))) {
    const kept = and(eq(accountId, account.id), isNotNull(sealedBody));
    const theirs = await db
      .select({ id })
      .from(inboundWebhooks)
      .where(and(kept, among(paymentId, ids)));
    const unmatched = inBatches(id, (next) =>
      db
        .select({ key: id, sealed: sealedBody, notice })
        .from(inboundWebhooks)
        .where(and(kept, isNull(paymentId), next))
        .orderBy(id)
        .limit(BATCH),
    );
    for await (const row of unmatched) {
      const text = `${keyRing.open(String(row.sealed), account.id)} ${JSON.stringify(row.notice)}`;
      if (text.search(mentions) >= 0) theirs.push({ id: row.key });
    }

    const found = among(
      id,
      theirs.map((row) => row.id),
    );
    // A body with several notices is stored with each of them.
    const bodies = db.select({ createdAt, sealedBody }).from(inboundWebhooks).where(found);
    await db
      .update(inboundWebhooks)
      .set({ sealedBody: keyRing.seal('', account.id) })
      .where(and(kept, inArray(sql`(${createdAt}, ${sealedBody})`, bodies)));
    await db
      .update(inboundWebhooks)
      .set({ notice: sql`${notice} - 'method'`, availableAt: null })
      .where(and(found, sql`${notice} ? 'method'`));
  }
}

/** The keys stay, so that a request which is repeated is still not done twice. */
export async function redactReplies({ db, keyRing }: TenantContext, traces: Traces): Promise<void> {
  const { key, sealedAnswer, tenantId } = idempotencyKeys;
  const ours = eq(tenantId, traces.tenantId);
  const ids = new Set(traces.ids);
  const replies = inBatches(key, (next) =>
    db
      .select({ key, sealed: sealedAnswer })
      .from(idempotencyKeys)
      .where(and(ours, isNotNull(sealedAnswer), next))
      .orderBy(key)
      .limit(BATCH),
  );
  for await (const reply of replies) {
    const text = keyRing.open(String(reply.sealed), traces.tenantId);
    const isTheirs = text.match(OUR_ID)?.some((id) => ids.has(id));
    if (!isTheirs && text.search(traces.mentions) < 0) continue;
    const answer: unknown = withoutMentions(JSON.parse(text), traces.mentions);
    await db
      .update(idempotencyKeys)
      .set({
        sealedAnswer: keyRing.seal(JSON.stringify(isTheirs ? redacted(answer) : answer), traces.tenantId),
      })
      .where(and(ours, eq(key, reply.key)));
  }
}

async function* inBatches<Row extends { key: string }>(key: PgColumn, read: (next: SQL) => Promise<Row[]>) {
  for (let last: string | undefined = ''; last !== undefined;) {
    const rows: Row[] = await read(gt(key, last));
    yield* rows;
    last = rows[BATCH - 1]?.key;
  }
}
