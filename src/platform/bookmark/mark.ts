import { setTimeout as sleep } from 'node:timers/promises';
import { isGrpcServiceError, type Client } from '@temporalio/client';
import { defaultPayloadConverter } from '@temporalio/common';
import { and, eq, gte, placeholder, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { bookmarkWorkflow } from '../../domain/temporal-names';
import { SECOND } from '../../domain/time';
import type { Context } from '../context/context';
import { bookmark, documentCounters } from '../db/schema';
import { prepared } from '../db/statements';

// The mark is the latest signal of a workflow that no worker ever runs. So the API can read and write it alone.

const DEADLINE = 3 * SECOND;
const NOT_FOUND = 5;
/** Well under Temporal's limit on the signals of one run. */
const EVENTS_A_RUN = 2000;
/** The sends of this long share one mark, and wait no longer for it. */
const FRESH_FOR = SECOND / 2;

/** What Temporal was last told of the database. Every page in it had committed by then. */
export interface Mark {
  page: number;
  at: string;
  /** The document numbers that all tenants together had used. */
  invoices: number;
  creditNotes: number;
}

export interface HeldMark extends Mark {
  eventId?: number;
}

/** Names a running copy of the database. Any restore starts a server afresh, or writes the table to a new file. */
export const HOME = sql<string>`concat(extract(epoch from pg_postmaster_start_time()), ' ', pg_relation_filepath('bookmark'))`;

/** How long the audit trail is, which shows whether anything has happened. */
export const AUDITED = sql<number>`coalesce(pg_sequence_last_value(pg_get_serial_sequence('audit_entries', 'seq')), 0)`;

const total = (column: PgColumn) =>
  sql`(select coalesce(sum(${column}), 0) from ${documentCounters})`.mapWith(Number);

/** By all tenants together. No one of them can have used more in a gap than this has grown by. */
export const NUMBERS_USED = {
  invoices: total(documentCounters.invoices),
  creditNotes: total(documentCounters.creditNotes),
};

/** This process's own last mark, in case Temporal is put back along with Postgres. */
const written = new WeakMap<Client, Mark>();

/** Undefined if there is none. Rejects if Temporal does not answer. */
export async function readMark({ temporal, config }: Context, ms = DEADLINE): Promise<HeldMark | undefined> {
  const request = {
    namespace: temporal.options.namespace,
    execution: { workflowId: bookmarkWorkflow(config.PERENNIAL_TASK_QUEUE) },
    maximumPageSize: 4,
  };
  const reply = await temporal
    .withDeadline(Date.now() + ms, () => temporal.workflowService.getWorkflowExecutionHistoryReverse(request))
    .catch((error: unknown) => {
      if (!isGrpcServiceError(error) || error.code !== NOT_FOUND) throw error;
    });
  const marks: HeldMark[] = (reply?.history?.events ?? []).flatMap((event) => {
    const { signalName, input } = event.workflowExecutionSignaledEventAttributes ?? {};
    const payload = signalName === 'reached' && input?.payloads?.[0];
    if (!payload) return [];
    return { ...defaultPayloadConverter.fromPayload<Mark>(payload), eventId: Number(event.eventId) };
  });
  // Two processes' signals can cross.
  return marks.concat(written.get(temporal) ?? []).sort((a, b) => b.page - a.page)[0];
}

const turnPage = prepared((db) =>
  db
    .update(bookmark)
    .set({ page: sql`${bookmark.page} + 1`, comparedAt: sql`now()`, audited: AUDITED })
    .where(and(eq(bookmark.home, HOME), gte(bookmark.page, placeholder('page'))))
    .returning({ page: bookmark.page, at: sql`now()`.mapWith(bookmark.comparedAt), ...NUMBERS_USED }),
);

/** Moves the database's count on, and then Temporal's. False, and neither, if the database is behind or has moved. */
export async function moveMark({ db, temporal, config }: Context, last?: HeldMark): Promise<boolean> {
  const [turned] = await turnPage(db).execute({ page: last?.page ?? 0 });
  if (!turned) return false;
  const mark = { ...turned, at: turned.at.toISOString() };
  const workflowId = bookmarkWorkflow(config.PERENNIAL_TASK_QUEUE);
  await temporal.withDeadline(Date.now() + DEADLINE, () =>
    temporal.workflow.signalWithStart('bookmark', {
      workflowId,
      taskQueue: workflowId,
      signal: 'reached',
      signalArgs: [mark],
      workflowIdConflictPolicy: (last?.eventId ?? 0) > EVENTS_A_RUN ? 'TERMINATE_EXISTING' : 'USE_EXISTING',
      staticSummary: 'How far Postgres has got, so that a restore is noticed. It needs no worker.',
    }),
  );
  written.set(temporal, mark);
  return true;
}

const marking = new WeakMap<Client, { since: number; done: Promise<unknown> }>();

/** Before money moves, so that an earlier backup is found out even if this process dies at once. Never rejects. */
export function markBeforeSending(ctx: Context): Promise<unknown> {
  const last = marking.get(ctx.temporal);
  if (last && Date.now() < last.since + FRESH_FOR) return last.done;
  const moving = ctx.background.run('leave a mark in Temporal', async () =>
    moveMark(ctx, await readMark(ctx)),
  );
  const done = Promise.race([moving, sleep(FRESH_FOR, undefined, { ref: false })]);
  marking.set(ctx.temporal, { since: Date.now(), done });
  return done;
}
