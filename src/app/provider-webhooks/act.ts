import { and, eq, inArray, placeholder, sql } from 'drizzle-orm';
import { isGivenUp, isPaid } from '../../domain/payment-states';
import type { MethodNotice, Notice } from '../../domain/provider-reports';
import { after, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { claimDue } from '../../platform/db/claim';
import type { Sql } from '../../platform/db/connection';
import { load, lock } from '../../platform/db/lookup';
import {
  inboundWebhooks,
  payments,
  pspAccounts,
  refunds,
  type InboundWebhookRow,
  type Payment,
} from '../../platform/db/schema';
import { amongIds, prepared } from '../../platform/db/statements';
import { isLeased } from '../payments/calls/lease';
import { callProvider, isFault } from '../payments/calls/provider-calls';
import { paymentBell } from '../payments/record/records';
import { isPaymentId, reportUnrecorded } from '../payments/record/unrecorded';
import { connectPsp } from '../tenants/connections';
import { actOnMethodNotice } from './method-notices';

const BATCH = 50;
/** A process that dies while acting leaves its notices to another after this long. */
const CLAIM = 10 * SECOND;
/** A notice can overtake the reply that tells us the provider's id. After these waits it is not about any of ours. */
const WAITS_FOR_A_MATCH = [SECOND, 5 * SECOND, 30 * SECOND, 300 * SECOND];
const WAIT_FOR_A_CALL = SECOND / 10;

type Clues = Pick<Notice, 'reference' | 'ref'>;

/** Acts on stored notices. True if there may be more. */
export async function actOnWebhooks(ctx: Context): Promise<boolean> {
  const rows = await claimDue(ctx.db, inboundWebhooks, { limit: BATCH, ms: CLAIM });
  if (rows.length === 0) return false;

  const news = await dropOldNews(ctx, rows);
  // Not awaited: one provider that is slow to identify a notice must not hold up the others' notices.
  for (const row of news)
    void ctx.background.run('act on a webhook', () =>
      row.notice.method ? actOnMethod(ctx, row, row.notice.method) : actOn(ctx, row),
    );
  return rows.length >= BATCH && news.length === 0;
}

const statesOf = prepared((db) => {
  const { id, status, leasedUntil } = payments;
  return db.select({ id, status, leasedUntil }).from(payments).where(amongIds(payments));
});
const putAllAway = prepared((db) =>
  db
    .update(inboundWebhooks)
    .set({ availableAt: sql`${placeholder('until')}` })
    .where(amongIds(inboundWebhooks)),
);

/** Most notices announce what the provider's reply has told us, or is about to. They cost few statements a batch. */
async function dropOldNews({ db }: Context, rows: InboundWebhookRow[]): Promise<InboundWebhookRow[]> {
  const known = await statesOf(db).execute({ ids: rows.flatMap(({ paymentId }) => paymentId ?? []) });
  async function setAside(
    among: InboundWebhookRow[],
    until: Date | null,
    holds: (row: InboundWebhookRow, payment: (typeof known)[number]) => boolean,
  ) {
    const those = among.filter((row) =>
      known.some((payment) => payment.id === row.paymentId && holds(row, payment)),
    );
    if (those.length) await putAllAway(db).execute({ ids: those.map(({ id }) => id), until });
    return among.filter((row) => !those.includes(row));
  }
  const news = await setAside(rows, null, ({ notice }, { status }) => isOldNews(notice, status));
  return setAside(news, after(new Date(), WAIT_FOR_A_CALL), (_, payment) => isLeased(payment));
}

function isOldNews({ announces }: Notice, status: Payment['status']): boolean {
  if (!announces) return false;
  if (isPaid(status)) return announces !== 'declined' && announces !== 'canceled';
  if (isGivenUp(status)) return announces !== 'succeeded' && announces !== 'pending';
  return announces === 'needs_action' && status === 'requires_action';
}

const putAway = (db: Sql, { id }: InboundWebhookRow, changes: Partial<InboundWebhookRow>, retryIn?: number) =>
  db
    .update(inboundWebhooks)
    .set({ ...changes, availableAt: retryIn === undefined ? null : after(new Date(), retryIn) })
    .where(eq(inboundWebhooks.id, id));

async function actOnMethod(ctx: Context, row: InboundWebhookRow, notice: MethodNotice): Promise<void> {
  const retryIn = WAITS_FOR_A_MATCH[row.tries];
  const done = await actOnMethodNotice(ctx, row.accountId, notice, { lastTry: retryIn === undefined });
  await putAway(ctx.db, row, { tries: row.tries + 1 }, done ? undefined : retryIn);
}

/** A notice changes no payment. It has the payment's workflow ask the provider, whose answer is never out of order. */
async function actOn(ctx: Context, row: InboundWebhookRow): Promise<void> {
  let clues: Clues = row.notice;
  let paymentId = await match(ctx, row.accountId, clues);
  if (!paymentId) {
    const identified = await identify(ctx, row);
    paymentId = identified && (await match(ctx, row.accountId, identified));
    clues = { reference: clues.reference ?? identified?.reference };
  }
  await transact(ctx, async (tx) => {
    const finish = (changes: Partial<InboundWebhookRow>, retryIn?: number) =>
      putAway(tx.sql, row, changes, retryIn);
    if (!paymentId) {
      await reportIfOurs(tx, row, clues);
      return finish({ tries: row.tries + 1 }, WAITS_FOR_A_MATCH[row.tries]);
    }

    const payment = await lock(tx.sql, payments, paymentId);
    if (isOldNews(row.notice, payment.status)) return finish({ paymentId });
    // The call in flight may have begun before this news, and would overwrite our request to look again.
    if (isLeased(payment)) return finish({ paymentId }, WAIT_FOR_A_CALL);
    await tx.sql.update(payments).set({ checkAt: new Date() }).where(eq(payments.id, paymentId));
    tx.ring({ ...paymentBell(payment), cause: `the webhook ${row.notice.type}` });
    return finish({ paymentId });
  });
}

/** A charge that took no money needs nobody. */
async function reportIfOurs(tx: Tx, { accountId, notice }: InboundWebhookRow, { reference }: Clues) {
  if (!isPaymentId(reference) || notice.announces === 'declined' || notice.announces === 'canceled') return;
  if (await tx.sql.$count(payments, eq(payments.id, reference))) return;
  await reportUnrecorded(tx, await load(tx.sql, pspAccounts, accountId), reference);
}

/** Only among the account's own payments. */
async function match({ db }: Context, accountId: string, { reference, ref }: Clues) {
  const refundsPayment = db
    .select({ id: refunds.paymentId })
    .from(refunds)
    .where(eq(refunds.id, reference ?? ''));
  const clues = [
    reference?.startsWith('pay_') && eq(payments.id, reference),
    reference?.startsWith('re_') && inArray(payments.id, refundsPayment),
    ref && eq(payments.pspRef, ref),
  ];
  for (const clue of clues) {
    if (!clue) continue;
    const [payment] = await db
      .select({ id: payments.id })
      .from(payments)
      .where(and(eq(payments.pspAccountId, accountId), clue));
    if (payment) return payment.id;
  }
  return undefined;
}

async function identify(ctx: Context, { accountId, notice }: InboundWebhookRow): Promise<Clues | undefined> {
  const account = await load(ctx.db, pspAccounts, accountId);
  const psp = connectPsp(ctx, account);
  if (!psp.identify) return undefined;
  const clues = await callProvider(
    ctx,
    { account, operation: 'identify' },
    async (call) => (await psp.identify?.(notice, call)) ?? {},
  );
  return isFault(clues) ? undefined : clues;
}
