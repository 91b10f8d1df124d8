import { setMaxListeners } from 'node:events';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { countDistinct, eq, gt, isNotNull, lte } from 'drizzle-orm';
import { theRow } from '../../src/platform/db/connection';
import { auditEntries, payments, refunds, subscriptions } from '../../src/platform/db/schema';
import { after, HOUR, MINUTE, SECOND } from '../../src/domain/time';
import type { Reconciliation } from '../../src/app/reconcile/reconcile';
import type { Context } from '../../src/platform/context/context';
import { Installation, ROOT } from '../support/installation';
import { Crowd } from './clients/crowd';
import { openShops, stock } from './clients/shop';
import type { Shopper } from './clients/shopper';
import { readBooks, readLedger } from './gather';
import { judge } from './judge';
import { groupBy, isTaken, takingsOf, total } from './judge/evidence';
import { judgeInvoices } from './judge/invoices';
import { judgeNumbers } from './judge/numbers';
import { settingsFor, type Plan } from './plan';
import { restore } from './restore';
import { sabotagedCopy } from './sabotage';
import { Storm } from './storm';
import { rollOut } from './upgrade';

type Say = (progress: string) => void;

export type Report = Awaited<ReturnType<typeof reportOn>>;

export function runCrashTest(plan: Plan, dir: string, say: Say): Promise<Report> {
  const root = plan.sabotage ? sabotagedCopy(path.join(dir, 'sabotaged')) : ROOT;
  say('Starting two workers and two API processes…');
  return Installation.use(
    { ...plan, dir, root: plan.upgradeFrom ?? root, apis: 2, workers: 2, settings: settingsFor(plan) },
    async (installation) => {
      const progress = setInterval(() => void sayProgress(installation, say), MINUTE / 2).unref();
      const run = await play(plan, installation, root, say).finally(() => clearInterval(progress));
      say('Judging…');
      return reportOn(plan, installation, run);
    },
  );
}

/** Says nothing while Postgres is down. */
const sayProgress = ({ ctx }: Installation, say: Say) =>
  ctx.db.$count(payments, gt(payments.amountCaptured, 0)).then(
    (count) => say(`${count} charges so far.`),
    () => undefined,
  );

/** When clients stop waiting. The API's client goes on for longer, to read the books. */
function deadlines() {
  const [clients, reading] = [new AbortController(), new AbortController()];
  setMaxListeners(0, clients.signal);
  let timers: NodeJS.Timeout[] = [];
  const giveUpIn = (seconds: number) => {
    timers.forEach(clearTimeout);
    timers = [
      setTimeout(() => clients.abort(), seconds * SECOND).unref(),
      setTimeout(() => reading.abort(), (seconds + 60) * SECOND).unref(),
    ];
  };
  return { outOfTime: clients.signal, reading: reading.signal, giveUpIn };
}

async function play(plan: Plan, installation: Installation, root: string, say: Say) {
  const { outOfTime, reading, giveUpIn } = deadlines();
  const { seconds, patience, pause, imports, periods, teams } = plan;
  giveUpIn(seconds + patience + 3 * plan.subscriptions + imports * periods + 60 * teams);
  const shops = await openShops(installation, reading);
  const crowd = new Crowd(plan, installation, shops, outOfTime);
  const storm = new Storm(plan, installation);
  const stockAll = () => Promise.all(shops.map(stock));
  const nothingLeft = () => crowd.until(async () => !(await workLeft(installation.ctx)));
  if (!plan.upgradeFrom) await stockAll();

  say(`Faults for ${seconds} s or more, with seed ${plan.seed}…`);
  const startedAt = Date.now();
  const upgrading = (async () => {
    if (!plan.upgradeFrom) return undefined;
    const migratedAt = await rollOut(root, plan, installation, storm);
    await stockAll();
    say('Upgraded.');
    return { migratedAt, doneAt: Date.now() };
  })();
  const { arrived, finished } = crowd.start(upgrading);
  const allIn = Promise.all([arrived, upgrading]);
  await storm.rage(allIn, () => {
    say('Leaving the processes alone…');
    giveUpIn(pause + patience);
    return finished;
  });

  say('Letting it catch up…');
  const calmAt = Date.now();
  // A stalled request may still charge, however finished we believe ourselves to be.
  await Promise.all([sleep(pause * SECOND), nothingLeft()]);
  const catchUpSeconds = Math.round((Date.now() - calmAt) / SECOND);

  const restoring = plan.restore && !outOfTime.aborted;
  if (restoring) {
    say('Restoring a backup…');
    giveUpIn(3 * pause + patience);
  }
  const restored = restoring ? await restore(plan, installation, crowd, storm) : undefined;
  await nothingLeft();
  const faultSeconds = Math.round((calmAt - startedAt) / SECOND);
  return { crowd, storm, upgrade: await upgrading, restored, faultSeconds, catchUpSeconds };
}

async function reportOn(plan: Plan, installation: Installation, run: Awaited<ReturnType<typeof play>>) {
  const { crowd, storm, upgrade, restored } = run;
  const [ledger, books, printed] = await Promise.all([
    readLedger(plan, installation),
    readBooks(crowd.shops, installation, restored),
    installation.perennial('reconcile', '--json'),
  ]);
  const stories = crowd.shoppers.map(({ story }) => story);
  // A renewal that began just before the seller was set may be frozen, and only then be dated.
  const numberedFrom = upgrade && upgrade.doneAt + (plan.pause + 1) * SECOND;
  const findings = {
    ...judge(stories, ledger, books),
    invoices: judgeInvoices(stories, ledger, books, upgrade?.doneAt),
    numbers: books.series.flatMap((series) => judgeNumbers(series, numberedFrom)),
    reconcile: (JSON.parse(printed) as Reconciliation).differences.map(
      ({ id, detail }) => `${id}: ${detail}`,
    ),
    crashes: installation.services.flatMap(({ name, crashes }) =>
      Array.from({ length: crashes }, () => `${name} ended by itself`),
    ),
  };

  const { seed, providers, sabotage } = plan;
  const taken = ledger.filter(isTaken);
  const chargesBefore = (time: number) => taken.filter(({ received_at }) => received_at < time).length;
  const requests = (kind: 'acknowledged' | 'repeated' | 'replayed') =>
    total(crowd.shops, ({ api }) => api.counts[kind]);
  const cohorts = [...groupBy(crowd.shoppers, ({ cohort }) => cohort)];
  return {
    passed: Object.values(findings).every((list) => list.length === 0),
    seed,
    sabotage,
    providers,
    seconds: run.faultSeconds,
    catch_up_seconds: run.catchUpSeconds,
    work: {
      tenants: crowd.shops.length,
      subscriptions: stories.filter((story) => story.subscription).length,
      periods_due: periodsOf(crowd.shoppers),
      requests_acknowledged: requests('acknowledged'),
      charges: taken.length,
      charges_while_processes_were_attacked: chargesBefore(storm.attackEndedAt),
      declines: ledger.filter(({ status }) => status === 'failed').length,
      invoices: books.invoices.length,
      invoices_for_changes: books.invoices.filter(({ reason }) => reason === 'change').length,
      final_invoices: books.invoices.filter(({ reason }) => reason === 'final').length,
      credit_notes: books.creditNotes.length,
    },
    periods_by_cohort: Object.fromEntries(cohorts.map(([name, shoppers]) => [name, periodsOf(shoppers)])),
    upgrade: upgrade && {
      charges_before_the_migration: chargesBefore(upgrade.migratedAt),
      charges_while_it_rolled_out: chargesBefore(upgrade.doneAt) - chargesBefore(upgrade.migratedAt),
    },
    restore: restored?.counts,
    injected: Object.fromEntries(Object.entries(storm.injected).sort()),
    not_restarted: [plan.databaseUrl && 'Postgres', plan.temporalAddress && 'Temporal'].filter(Boolean),
    charges_by_webhook_mode: storm.chargesByWebhookMode(ledger),
    effects: {
      requests_repeated: requests('repeated'),
      answers_replayed: requests('replayed'),
      ...(await doubts(installation.ctx)),
    },
    totals: { ledger: totalsOf(ledger), ours: totalsOf(takingsOf(books)) },
    findings,
  };
}

const periodsOf = (shoppers: Shopper[]) =>
  shoppers
    .flatMap(({ story }) => story.expected)
    .filter(({ bill, charged }) => bill?.reason === 'period' && charged === 'must').length;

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

const totalsOf = (lines: { amount_captured: number; amount_refunded: number }[]) => ({
  captured: total(lines, (line) => line.amount_captured),
  refunded: total(lines, (line) => line.amount_refunded),
});
