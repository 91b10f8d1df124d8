import { and, eq, isNull } from 'drizzle-orm';
import { describeMoney } from '../../domain/money';
import { isPaid } from '../../domain/payment-states';
import type { Activity } from '../../domain/provider-reports';
import { isOver } from '../../domain/subscription';
import { after, MINUTE } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { rowsWithId } from '../../platform/db/lookup';
import { payments, subscriptions, type Payment, type PspAccount } from '../../platform/db/schema';
import { mapConcurrently } from '../../platform/tasks/concurrency';
import { closeAttention } from '../attention/raise';
import { callProvider } from '../payments/calls/provider-calls';
import { advanceLeased, advancePaymentNow } from '../payments/charging/advance';
import { isPaymentId, reportUnrecorded } from '../payments/record/unrecorded';
import { owedDebt } from '../subscriptions/billing/debts';
import { issueFinalInvoice } from '../subscriptions/billing/final-invoice';
import { openCharge } from '../subscriptions/collection/charging';
import { holdAfterRestore, openNextPeriod } from '../subscriptions/collection/restore-hold';
import { withSubscription, type LockedSubscription } from '../subscriptions/record/locked-subscription';
import { connectPsp } from '../tenants/connections';
import { describeCharge, type Charge, type Recovery } from './recovery';

const CONCURRENCY = 8;

/** Brings an account's activity into the database. `ownerless`: charges of ours that do not say whose they are. */
export async function adoptActivity(ctx: Context, account: PspAccount, activity: Activity[]) {
  const charges: Charge[] = [];
  const outdated = new Set<string>();
  for (const each of activity) {
    const known = await findPayment(ctx.db, account, each);
    const { kind, reference } = each;
    if (known?.tenantId === account.tenantId && (kind !== 'payment' || !isPaid(known.status))) {
      await noteRef(ctx.db, known, account, each);
      outdated.add(known.id);
    } else if (!known && kind === 'payment' && isPaymentId(reference)) charges.push({ ...each, reference });
  }
  // A payment's status brings its refunds and disputes, and ends one that stands in a later renewal's way.
  await mapConcurrently([...outdated], CONCURRENCY, (id) => advancePaymentNow(ctx, id));

  const byOwner = new Map<string, Map<string, Charge>>();
  for (const charge of charges) {
    const owner = charge.subscription ?? charge.reference;
    byOwner.set(owner, (byOwner.get(owner) ?? new Map<string, Charge>()).set(charge.reference, charge));
  }
  const found = await mapConcurrently([...byOwner], CONCURRENCY, ([owner, its]) =>
    adoptAllOf(ctx, account, owner, [...its.values()]),
  );
  const reported = new Set(found.flat().map(({ id }) => id));
  const ownerless = charges.filter(
    (each) => !each.subscription && !each.payerId && reported.has(each.reference),
  );
  return { found: found.flat(), ownerless };
}

async function findPayment(db: Sql, account: PspAccount, { kind, reference, ref }: Activity) {
  const clue =
    kind === 'payment' && reference
      ? eq(payments.id, reference)
      : and(eq(payments.pspRef, ref), eq(payments.pspAccountId, account.id));
  return (await db.select().from(payments).where(clue))[0];
}

/** The backup may be from before it was sent, or failed over. */
const noteRef = (db: Sql, { id }: Payment, account: PspAccount, { ref }: Activity) =>
  db
    .update(payments)
    .set({ pspRef: ref, pspAccountId: account.id, provider: account.provider })
    .where(and(eq(payments.id, id), isNull(payments.pspRef)));

/** In order, as each renewal opens the way for the next. */
async function adoptAllOf(ctx: Context, account: PspAccount, owner: string, charges: Charge[]) {
  const { tenantId: tenant, provider } = account;
  const [row] = await rowsWithId(ctx.db, subscriptions, owner);
  // Two tenants can use one account at the provider.
  if (row && row.tenantId !== tenant) return [];

  const found: Recovery[] = [];
  const left: Charge[] = [];
  for (const charge of charges) {
    const adopted = row && (await adoptRenewal(ctx, account, row.id, charge));
    if (!adopted && (await tookNoMoney(ctx, account, charge))) continue;
    const detail = `${describeMoney(charge)} at ${provider}${charge.subscription ? ` for ${owner}` : ''}`;
    const kind = adopted ? 'adopted' : 'unadopted';
    found.push({ id: charge.reference, tenant, kind, detail, repaired: Boolean(adopted) });
    if (!adopted) left.push(charge);
  }
  if (row && left.length) {
    const reason = `${provider} shows ${left.map(describeCharge).join(' and ')} for it, which is not the bill that comes next.`;
    await withSubscription(ctx, row.id, (subscription) =>
      holdAfterRestore(subscription, 'unexplained', reason),
    );
  } else
    for (const charge of left)
      await transact(ctx, (tx) => reportUnrecorded(tx, account, charge.reference, describeCharge(charge)));
  return found;
}

/** Opens the payment that the lost database had, and lets the provider say how it ended. */
async function adoptRenewal(ctx: Context, account: PspAccount, id: string, charge: Charge): Promise<boolean> {
  const attempt = withSubscription(ctx, id, async (subscription) => {
    const { tx, row } = subscription;
    const debt = row.pspAccountId === account.id && (await debtOfPeriod(subscription, charge));
    if (!debt || debt.amount !== charge.amount || row.currency !== charge.currency) throw new NotItsBill();
    const { reference, ref: pspRef, createdAt: sentAt } = charge;
    const adopted = { id: reference, pspRef, sentAt };
    await openCharge(subscription, 'renewal', debt, {
      mode: 'mit',
      method: undefined,
      adopted,
      routedBy: 'adopted after a restore',
    });
    await closeAttention(tx, 'unrecorded_charge', { id: reference, tenantId: row.tenantId });
  });
  const opened = await attempt.then(
    (subscription) => subscription.opened,
    (error: unknown) => {
      // It is then held, so that one subscription's trouble keeps no other from being billed.
      if (!(error instanceof NotItsBill))
        ctx.log.error({ err: error, subscription: id }, 'could not adopt a charge');
    },
  );
  if (opened) await advanceLeased(ctx, opened);
  return Boolean(opened);
}

/** Lists show attempts as well as payments. */
async function tookNoMoney(ctx: Context, account: PspAccount, charge: Charge): Promise<boolean> {
  const { reference, ref, amount, currency, createdAt } = charge;
  const { publicUrl: url } = ctx.config;
  const how = {
    mode: 'mit',
    capture: true,
    save: false,
    collect: 'hosted',
    returnUrl: url,
    continueUrl: url,
  } as const;
  const payment = { ...how, reference, ref, amount, currency, createdAt, sends: 1, state: {}, notices: [] };
  const report = await callProvider(ctx, { account, operation: 'status' }, (call) =>
    connectPsp(ctx, account).status(payment, call),
  );
  return ['declined', 'canceled', 'expired'].includes(report.kind);
}

/** Rolls back the period that was opened to compare with. */
class NotItsBill extends Error {}

async function debtOfPeriod(subscription: LockedSubscription, { sequence, createdAt }: Charge) {
  const { row } = subscription;
  if (row.openPaymentId) return undefined;
  if (isOver(row.status)) {
    if (row.finalInvoiceAt) await issueFinalInvoice(subscription);
    return owedDebt(subscription);
  }
  if (row.owedItemId)
    return sequence === row.itemCount && row.status !== 'incomplete' ? owedDebt(subscription) : undefined;
  // A test clock was put back with the database, so its time says nothing.
  const wasDue = row.clockId !== null || row.nextItemAt <= after(createdAt, MINUTE);
  return sequence === row.itemCount + 1 && wasDue ? openNextPeriod(subscription) : undefined;
}
