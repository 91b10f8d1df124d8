import { eq, placeholder, sql } from 'drizzle-orm';
import { describeDay } from '../../../domain/calendar';
import { willRenew } from '../../../domain/invoicing/renewal';
import { nextStep, type Step } from '../../../domain/next-step';
import { isOver } from '../../../domain/subscription';
import type { Seen, SubscriptionView } from '../../../domain/views';
import { STANDING, verify } from '../../../platform/bookmark/standing';
import type { Context } from '../../../platform/context/context';
import { theRow } from '../../../platform/db/connection';
import {
  invoices,
  payments,
  subscriptions,
  tenants,
  testClocks,
  type Subscription,
} from '../../../platform/db/schema';
import { prepared } from '../../../platform/db/statements';
import { isoOrNull } from '../../../platform/input/fields';
import { describeOutcome } from '../../payments/record/records';
import { settingsOf, type Settings } from '../../tenants/settings';
import { describeSubscription } from './records';

const reading = prepared((db) => {
  const { id, status, failure, amountCaptured, currency } = payments;
  const { owedInvoiceId, latestInvoiceId } = subscriptions;
  return db
    .select({
      row: subscriptions,
      settings: tenants.settings,
      clockTime: testClocks.now,
      standing: STANDING,
      latest: { id, status, failure, amountCaptured, currency },
      invoice: { status: invoices.status, number: invoices.number },
    })
    .from(subscriptions)
    .innerJoin(tenants, eq(tenants.id, subscriptions.tenantId))
    .leftJoin(testClocks, eq(testClocks.id, subscriptions.clockId))
    .leftJoin(payments, eq(id, subscriptions.latestPaymentId))
    .leftJoin(invoices, eq(invoices.id, sql`coalesce(${owedInvoiceId}, ${latestInvoiceId})`))
    .where(eq(subscriptions.id, placeholder('id')));
});

export async function subscriptionView(ctx: Context, id: string): Promise<SubscriptionView> {
  const found = theRow(await reading(ctx.db).execute({ id }));
  const { row, standing, latest, invoice } = found;
  const now = found.clockTime ?? new Date();
  const next = nextStep(row, now);
  const waitsForRepair = 'at' in next && (await verify(ctx, ctx.db, standing)) === 'behind';
  const step: Step = waitsForRepair ? { kind: 'rest' } : next;
  // A renewal's label is written before its invoice has a number, so the labels that follow it name that.
  const aboutInvoice = invoice?.number ? ` (invoice ${invoice.number} is ${invoice.status})` : '';
  return {
    summary: describeSubscription(row),
    lastAttempt: latest ? describeOutcome(latest) : undefined,
    failedPayment: latest?.status === 'failed' ? latest.id : undefined,
    latestPayment: latest?.id,
    readAt: new Date().toISOString(),
    label: waitsForRepair
      ? 'the database was restored: wait for `perennial reconcile --repair`'
      : describeStep(step, row, settingsOf(found)) + aboutInvoice,
    provider: row.provider,
    tenant: row.tenantId,
    customer: row.customerId,
    status: row.status,
    clockTime: row.clockId && now.toISOString(),
    step: 'at' in step ? { kind: step.kind, at: step.at.toISOString() } : step,
    due: 'at' in step && step.at <= now,
    periods: row.itemCount,
    nextBillingAt: isoOrNull(step.kind === 'retry' ? step.at : willRenew(row) ? row.nextItemAt : null),
  };
}

export const differsFromSeen = (row: Subscription, { periods, latestPayment }: Seen): boolean =>
  row.itemCount < periods || (latestPayment !== undefined && latestPayment !== row.latestPaymentId);

/** The step in an operator's words. */
export function describeStep(step: Step, row: Subscription, { grace_hours }: Settings): string {
  const day = 'at' in step ? describeDay(step.at, row.timeZone) : '';
  switch (step.kind) {
    case 'start_trial':
      return `start the trial on ${day}`;
    case 'remind':
      return `remind the customer on ${day}`;
    case 'renew':
      return `charge period ${row.itemCount + 1} on ${day}`;
    case 'retry': {
      if (row.rung === 0)
        return isOver(row.status) ? 'charge the final invoice' : `charge period ${row.itemCount}`;
      const rungs = Math.max(grace_hours.length, row.rung);
      const atTheEnd = isOver(row.status) ? 'give up on' : 'suspend on';
      const idle = `method blocked, ${row.rung === rungs ? atTheEnd : 'wait until'}`;
      return `grace ${row.rung} of ${rungs}: ${row.retriesStopped ? idle : 'retry on'} ${day}`;
    }
    case 'collect':
      return 'collect now, on request';
    case 'close':
      if (isOver(row.status)) return `make the final invoice on ${day}`;
      return `${row.cancelAtPeriodEnd || row.status === 'incomplete' ? 'cancel' : 'end'} on ${day}`;
    case 'follow_payment':
      return `follow payment ${step.paymentId}`;
    case 'rest':
      if (row.restoreHold) return 'held after a restore: see the attention list';
      return row.status === 'paused' ? 'paused: wait to be resumed' : 'suspended: wait to be paid';
    case 'finished':
      return row.status;
  }
}
