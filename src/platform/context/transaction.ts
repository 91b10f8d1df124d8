import { and, eq } from 'drizzle-orm';
import type { Bell, Posted } from '../../domain/bell';
import type { EventType } from '../../domain/event-types';
import type { JsonObject } from '../../domain/json';
import { after, SECOND } from '../../domain/time';
import { inTransaction, type Sql } from '../db/connection';
import { insertTogether } from '../db/insert-many';
import { auditEntries, events, idempotencyKeys, outbox, type CustomerNotice } from '../db/schema';
import { conflict } from '../errors/problems';
import { newId } from '../keys/ids';
import type { Context, IdempotencyClaim } from './context';

/** An object as the API shows it. */
export type Resource = JsonObject & { id: string; object: string };

export interface Change {
  tenantId: string;
  subject: Resource;
  /** On the subject's test clock, if it has one. */
  at?: Date;
  fromStatus?: string;
  detail?: JsonObject;
  subscriptionId?: string | null;
  customerId?: string | null;
}

/** Time for whoever committed a bell to ring it, before the relay does. */
const RELAY_DELAY = 5 * SECOND;

/** A change, its audit entry, its event and its doorbells commit together or not at all. */
export class Tx {
  private readonly audited: (typeof auditEntries.$inferInsert)[] = [];
  private readonly announced: (typeof events.$inferInsert)[] = [];
  private answer?: Resource;
  readonly posted: Posted[] = [];

  constructor(
    readonly ctx: Context,
    readonly sql: Sql,
  ) {}

  /** Writes an audit entry alone. */
  audit(type: string, change: Change): void {
    const { subject, fromStatus } = change;
    const { actor, requestId, idempotency } = this.ctx;
    const toStatus = typeof subject.status === 'string' ? subject.status : null;
    this.audited.push({ ...recordOf('aud', change), type, actor, requestId, fromStatus, toStatus });
    if (subject.object === idempotency?.answersWith) this.answer = subject;
  }

  /** Writes an audit entry and an event. */
  announce(type: EventType, change: Change & { notice?: CustomerNotice }): void {
    this.audit(type, change);
    this.announced.push({ ...recordOf('evt', change), type, object: change.subject, notice: change.notice });
  }

  /** Starts or wakes a workflow once this commits. A workflow's own activity need not tell it anything. */
  ring(bell: Bell): void {
    if (bell.input.id !== this.ctx.workflowId) this.revive(bell);
  }

  /** As `ring`, for a workflow that may have ended, even the caller's own: a timed-out activity can outlive it. */
  revive(bell: Bell): void {
    if (this.posted.some((other) => other.bell.input.id === bell.input.id)) return;
    this.posted.push({ id: newId('bell'), bell });
  }

  async flush(): Promise<void> {
    const { sql, audited, announced, posted, answer } = this;
    const availableAt = after(new Date(), RELAY_DELAY);
    for (const { bell } of posted) bell.cause ??= this.causeFor(bell);
    await insertTogether(sql, [
      { table: auditEntries, rows: audited },
      { table: events, rows: announced },
      { table: outbox, rows: posted.map((row) => ({ ...row, availableAt })) },
    ]);
    const claim = this.ctx.idempotency;
    if (claim && answer && !claim.committed) await this.keepAnswer(claim, answer);
  }

  get answered(): boolean {
    return this.answer !== undefined;
  }

  /** The first thing that befell the workflow's own object, or else the first thing that happened. */
  private causeFor({ input }: Bell): string | undefined {
    return (this.audited.find(({ subjectId }) => subjectId === input.id) ?? this.audited[0])?.type;
  }

  private async keepAnswer({ tenantId, key, heldBy, status }: IdempotencyClaim, answer: Resource) {
    const { rowCount } = await this.sql
      .update(idempotencyKeys)
      .set({ status, sealedAnswer: this.ctx.keyRing.seal(JSON.stringify(answer), tenantId) })
      .where(
        and(
          eq(idempotencyKeys.tenantId, tenantId),
          eq(idempotencyKeys.key, key),
          eq(idempotencyKeys.heldBy, heldBy),
        ),
      );
    if (!rowCount) throw conflict('idempotency_key_in_use', 'A repeat of this request has taken it over.');
  }
}

function recordOf(
  prefix: 'aud' | 'evt',
  { tenantId, subject, at, detail, subscriptionId, customerId }: Change,
) {
  return {
    id: newId(prefix),
    tenantId,
    subjectId: subject.id,
    createdAt: at,
    detail,
    subscriptionId,
    customerId,
  };
}

export async function transact<T>(ctx: Context, work: (tx: Tx) => Promise<T>): Promise<T> {
  const { result, tx } = await inTransaction(ctx.db, async (sql) => {
    const tx = new Tx(ctx, sql);
    const result = await work(tx);
    await tx.flush();
    return { result, tx };
  });
  if (ctx.idempotency && tx.answered) ctx.idempotency.committed = true;
  if (ctx.heldBells) ctx.heldBells.push(...tx.posted);
  else void ctx.courier.deliverSoon(tx.posted);
  return result;
}
