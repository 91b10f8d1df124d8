import { setMaxListeners } from 'node:events';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { countDistinct, eq, gt, isNotNull, lte } from 'drizzle-orm';
import { theRow } from '../../src/platform/db/connection';
import { auditEntries, payments, refunds, subscriptions } from '../../src/platform/db/schema';
import { after, HOUR, SECOND } from '../../src/domain/time';
import type { Reconciliation } from '../../src/app/reconcile/reconcile';
import type { Context } from '../../src/platform/context/context';
import { control } from '../support/http';
import { Installation, type Merchant } from '../support/installation';
import { startClients } from './clients';
import { isTaken, judge, total, type Books, type Charge } from './judge';
import { GRACE_HOURS, settingsFor, type Plan } from './plan';
import { sabotagedCopy } from './sabotage';
import { Storm } from './storm';

export type Report = Awaited<ReturnType<typeof crashTest>>;

export function runCrashTest(plan: Plan, dir: string, say: (progress: string) => void): Promise<Report> {
  const root = plan.sabotage ? sabotagedCopy(path.join(dir, 'sabotaged')) : undefined;
  say('Starting two workers and two API processes…');
  return Installation.use(
    { ...plan, dir, root, apis: 2, workers: 2, settings: settingsFor(plan) },
    (installation) => crashTest(plan, installation, say),
  );
}

async function crashTest(plan: Plan, installation: Installation, say: (progress: string) => void) {
  const [clients, reading] = [new AbortController(), new AbortController()];
  const outOfTime = clients.signal;
  setMaxListeners(0, outOfTime);
  const giveUpIn = (seconds: number) => {
    setTimeout(() => clients.abort(), seconds * SECOND).unref();
    // Reading the books afterwards is the last use of the API client.
    setTimeout(() => reading.abort(), (seconds + 60) * SECOND).unref();
  };
  giveUpIn(plan.seconds + plan.patience + 3 * plan.subscriptions);
  const merchant = await installation.addMerchant(reading.signal, { charges_per_second: 100 });
  await merchant.api.send('PATCH', '/settings', { grace_hours: GRACE_HOURS });

  say(`Faults for ${plan.seconds} s or more, with seed ${plan.seed}…`);
  const startedAt = Date.now();
  const storm = new Storm(plan, installation);
  const { stories, arrived, finished } = startClients(plan, installation, merchant, outOfTime);
  void Promise.all([arrived, sleep(plan.seconds * SECOND)]).then(() => giveUpIn(plan.pause + plan.patience));
  const waitWhile = async (busy: () => Promise<boolean>) => {
    while (!outOfTime.aborted && (await busy())) await sleep(SECOND);
  };
  const charges = async () => (await readLedger(plan, installation)).filter(isTaken).length;
  await storm.rage(arrived, () => waitWhile(async () => (await charges()) < 2 * plan.subscriptions));

  say('Letting it catch up…');
  const calmAt = Date.now();
  // A stalled request may still charge, however finished we believe ourselves to be.
  const stallsOver = sleep(plan.pause * SECOND);
  await finished;
  await waitWhile(() => workLeft(installation.ctx));
  const catchUpSeconds = Math.round((Date.now() - calmAt) / SECOND);
  await stallsOver;

  say('Judging…');
  const [ledger, books] = await Promise.all([readLedger(plan, installation), readBooks(merchant)]);
  const reconciled = JSON.parse(await installation.perennial('reconcile', '--json')) as Reconciliation;
  const findings = {
    ...judge(stories, ledger, books),
    reconcile: reconciled.differences.map(({ id, detail }) => `${id}: ${detail}`),
    crashes: installation.services.flatMap(({ name, crashes }) =>
      Array.from({ length: crashes }, () => `${name} ended by itself`),
    ),
  };
  const { seed, providers, sabotage } = plan;
  return {
    passed: Object.values(findings).every((list) => list.length === 0),
    seed,
    sabotage,
    providers,
    seconds: Math.round((calmAt - startedAt) / SECOND),
    catch_up_seconds: catchUpSeconds,
    work: {
      subscriptions: stories.filter((story) => story.subscription).length,
      periods_due: stories
        .flatMap((story) => story.expected)
        .filter(({ what, charged }) => what !== 'payment' && charged === 'must').length,
      requests_acknowledged: merchant.api.counts.acknowledged,
      charges: ledger.filter(isTaken).length,
      declines: ledger.filter(({ status }) => status === 'failed').length,
    },
    injected: Object.fromEntries(Object.entries(storm.injected).sort()),
    not_restarted: [plan.databaseUrl && 'Postgres', plan.temporalAddress && 'Temporal'].filter(Boolean),
    charges_by_webhook_mode: storm.chargesByWebhookMode(ledger),
    effects: {
      requests_repeated: merchant.api.counts.repeated,
      answers_replayed: merchant.api.counts.replayed,
      ...(await doubts(installation.ctx)),
    },
    totals: { ledger: totalsOf(ledger), ours: totalsOf(books.payments) },
    findings,
  };
}

/** Decides only when to stop waiting. The judge does not read these tables. */
async function workLeft({ db }: Context): Promise<boolean> {
  // One snapshot, so that work cannot slip from one table to another between two looks.
  const counts = await db.transaction(
    async (tx) => [
      await tx.$count(subscriptions, lte(subscriptions.wakeAt, after(new Date(), HOUR))),
      await tx.$count(payments, isNotNull(payments.checkAt)),
      await tx.$count(refunds, isNotNull(refunds.checkAt)),
    ],
    { isolationLevel: 'repeatable read' },
  );
  return counts.some(Boolean);
}

async function doubts({ db }: Context) {
  const unknown = db
    .select({ count: countDistinct(auditEntries.subjectId) })
    .from(auditEntries)
    .where(eq(auditEntries.toStatus, 'unknown'));
  return {
    outcomes_unknown_for_a_time: theRow(await unknown).count,
    payments_sent_again: await db.$count(payments, gt(payments.sends, 1)),
    refunds_sent_again: await db.$count(refunds, gt(refunds.sends, 1)),
  };
}

async function readLedger({ providers }: Plan, installation: Installation): Promise<Charge[]> {
  const read = (provider: string) =>
    control<{ data: Charge[] }>(installation.sandboxUrl(provider), 'GET', '/charges');
  return (await Promise.all(providers.map(read))).flatMap(({ data }) => data);
}

const readBooks = async ({ api }: Merchant): Promise<Books> => ({
  payments: await api.list('/payments'),
  subscriptions: await api.list('/subscriptions'),
});

const totalsOf = (lines: { amount_captured: number; amount_refunded: number }[]) => ({
  captured: total(lines, (line) => line.amount_captured),
  refunded: total(lines, (line) => line.amount_refunded),
});
