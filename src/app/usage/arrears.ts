import { and, eq, ne, notInArray, or, sql } from 'drizzle-orm';
import { sumOf } from '../../domain/invoicing/arithmetic';
import type { Sale } from '../../domain/invoicing/lines';
import { WHOLE } from '../../domain/invoicing/pricing';
import { MAX_AMOUNT } from '../../domain/money';
import {
  chargedOn,
  isUsageOf,
  tallyOf,
  usageSales,
  withoutWaiting,
  type Charged,
  type Kept,
  type Tally,
} from '../../domain/usage/sales';
import type { Sql } from '../../platform/db/connection';
import { invoices, usagePeriods, type Invoice, type Subscription } from '../../platform/db/schema';
import { updateRow } from '../../platform/db/statements';
import { namesOfPrices } from '../catalog/orders';
import { hasEvents, hasNews, quantityOf } from './aggregate';
import { LATEST, takeMark } from './order';
import { cutAt, hasEnded, runningPeriods, type EndedPeriod } from './periods';

/** The usage that a subscription's next invoice bills. */
export interface Arrears {
  /** The subscription's own, with the usage among them. */
  waitingLines: Sale[];
  tallies: (Tally & { id: string })[];
  /** Periods that come to more than can be charged. They stay unbilled. */
  heldBack: EndedPeriod[];
}

/** A regular period has a line even with no events, as its price may have a flat amount. */
export const needsBilling = (mark: number) =>
  and(
    eq(usagePeriods.frozen, false),
    ne(usagePeriods.kind, 'trial'),
    or(and(eq(usagePeriods.kind, 'regular'), eq(usagePeriods.mark, 0)), hasNews(usagePeriods, mark)),
  );

/** Those that have ended, and were never billed or have changed since. */
export async function periodsToBill(db: Sql, subscriptionId: string, mark: number): Promise<EndedPeriod[]> {
  const periods = await db
    .select()
    .from(usagePeriods)
    .where(and(eq(usagePeriods.subscriptionId, subscriptionId), needsBilling(mark)))
    .orderBy(usagePeriods.start, usagePeriods.meter);
  return periods.filter(hasEnded);
}

/** Turns the usage of every period that has ended into lines, and records that it is billed. */
export async function takeArrears(tx: Sql, subscription: Subscription): Promise<Arrears> {
  const mark = await takeMark(tx, subscription.tenantId);
  const arrears = await arrearsOf(tx, subscription, await periodsToBill(tx, subscription.id, mark), mark);
  for (const { id, ...tally } of arrears.tallies) await updateRow(tx, usagePeriods, { id }, tally);
  return arrears;
}

/** As `periodsToBill`, if the running ones ended at `end`. */
async function periodsUntil(
  db: Sql,
  subscription: Subscription,
  end: Date,
  mark: number,
): Promise<EndedPeriod[]> {
  const periods = await periodsToBill(db, subscription.id, mark);
  for (const running of await runningPeriods(db, subscription.id)) {
    for (const period of cutAt(subscription, running, end)) {
      if (period.kind === 'regular' || (period.kind === 'idle' && (await hasEvents(db, period, mark))))
        periods.push(period);
    }
  }
  return periods.sort((a, b) => Number(a.start) - Number(b.start));
}

/** The subscription with its usage until `end` among its waiting lines, as far as events have come. Nothing is stored. */
export async function withUsage(
  db: Sql,
  subscription: Subscription,
  end = subscription.nextItemAt,
): Promise<Subscription> {
  if (!subscription.metered) return subscription;
  const periods = await periodsUntil(db, subscription, end, LATEST);
  return { ...subscription, waitingLines: (await arrearsOf(db, subscription, periods, LATEST)).waitingLines };
}

/** Lines for the usage until `end`, for an invoice that may never be paid. Nothing is stored until `recordBilled`. */
export async function draftUsage(
  db: Sql,
  subscription: Subscription,
  end: Date,
  { preview }: { preview: boolean },
): Promise<Sale[]> {
  if (!subscription.metered) return [];
  const mark = preview ? LATEST : await takeMark(db, subscription.tenantId);
  const unbilled = (await periodsUntil(db, subscription, end, mark)).filter((period) => period.mark === 0);
  return (await arrearsOf(db, { ...subscription, waitingLines: [] }, unbilled, mark)).waitingLines;
}

export async function recordBilled(tx: Sql, drafted: Sale[]): Promise<void> {
  for (const { usage, quantity } of drafted) {
    if (!usage) continue;
    const tally = { mark: usage.upTo, quantity: String(quantity), amount: usage.listed };
    await updateRow(tx, usagePeriods, { id: usage.period }, tally);
  }
}

async function arrearsOf(
  db: Sql,
  subscription: Subscription,
  periods: EndedPeriod[],
  mark: number,
): Promise<Arrears> {
  const arrears: Arrears = { waitingLines: subscription.waitingLines, tallies: [], heldBack: [] };
  const names = await namesOfPrices(
    db,
    periods.map(({ line }) => line),
  );
  for (const ended of periods) {
    const line = { ...ended.line, name: names.get(ended.line.price ?? '') ?? ended.line.name };
    const { period, waiting } = withoutWaiting({ ...ended, line }, arrears.waitingLines);
    const tally = tallyOf(ended.line, await quantityOf(db, ended, mark), mark);
    const comesTo =
      subscription.amount + sumOf(waiting, ({ amount }) => amount) + tally.amount - period.amount;
    if (tally.amount > period.amount && Math.max(tally.amount, comesTo) > MAX_AMOUNT) {
      arrears.heldBack.push(ended);
      continue;
    }
    const history =
      tally.amount < period.amount ? await historyOf(db, subscription.id, period.id, waiting) : [];
    arrears.waitingLines = [...waiting, ...usageSales(period, tally, history)];
    arrears.tallies.push({ id: period.id, ...tally });
  }
  return arrears;
}

/** A period's lines, oldest first, wherever they stand. Those of a void invoice have moved on. */
async function historyOf(
  db: Sql,
  subscriptionId: string,
  period: string,
  waiting: Sale[],
): Promise<Charged[]> {
  const issued = await db
    .select()
    .from(invoices)
    .where(
      and(
        eq(invoices.subscriptionId, subscriptionId),
        notInArray(invoices.status, ['void', 'draft']),
        sql`${invoices.lines} @> ${JSON.stringify([{ usage: { period } }])}`,
      ),
    );
  const invoiced = issued.flatMap((invoice) =>
    invoice.lines.filter(isUsageOf(period)).map((line) => ({
      line,
      charged: { ...chargedOn(line, keptOf(invoice)), invoiceId: invoice.paidAt ? invoice.id : undefined },
    })),
  );
  const uninvoiced = waiting.filter(isUsageOf(period)).map((line) => ({
    line,
    charged: { listed: line.usage.listed, paid: line.amount, taxInclusive: line.taxInclusive },
  }));
  return [...invoiced, ...uninvoiced]
    .sort((a, b) => a.line.usage.upTo - b.line.usage.upTo)
    .map(({ charged }) => charged);
}

function keptOf({ status, total, amountCredited, amountDisputed }: Invoice): Kept {
  if (status === 'uncollectible') return { part: 0, whole: 1 };
  if (total <= 0) return WHOLE;
  const uncredited = Math.max(total - amountCredited, 0);
  const disputed = Math.min(amountDisputed, uncredited);
  return { part: uncredited - disputed, whole: total, disputed };
}
