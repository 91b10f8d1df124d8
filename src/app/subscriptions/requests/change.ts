import { z } from 'zod';
import { invoicedOn } from '../../../domain/invoicing/paid-time';
import type { Bill } from '../../../domain/invoicing/renewal';
import { termsOf } from '../../../domain/subscription';
import type { TenantContext } from '../../../platform/context/context';
import { theRow } from '../../../platform/db/connection';
import { findOwned, load } from '../../../platform/db/lookup';
import { invoices, subscriptions } from '../../../platform/db/schema';
import {
  invoicePreviewResource,
  invoiceResource,
  presentInvoice,
  presentPreview,
} from '../../invoices/resources';
import { refusalOfCard } from '../../payments/routing/card-limits';
import { returnedByChange } from '../billing/change-under-way';
import { recordDraws } from '../billing/credits';
import { debtOfInvoice, refusalOfDebt } from '../billing/debts';
import { addWaitingLines, invoiceFor } from '../billing/invoicing';
import { previewOf } from '../billing/next-invoice';
import { openCharge } from '../collection/charging';
import { methodOf } from '../collection/grace';
import { markChangePaid } from '../collection/outcomes';
import { circumstancesOf } from '../record/circumstances';
import { readSubscription, type LockedSubscription } from '../record/locked-subscription';
import { showSubscription, showSubscriptions, subscriptionResource } from '../record/resources';
import { planChange, type ChangeRequest, type Plan } from './change-plan';
import { clearTheWay, command, paymentInProgress } from './command';
import { holdToQuote, type InPerson } from './in-person';
import { endGrace } from './usage';

export const changedSubscription = subscriptionResource
  .extend({
    proration: z
      .strictObject({ credit: z.int(), charge: z.int() })
      .describe('For the time left, after the coupon.'),
    invoice: z
      .union([invoiceResource, invoicePreviewResource])
      .nullable()
      .describe('That of a change which is paid at once.'),
  })
  .meta({ id: 'changed_subscription' });

type Changed = z.infer<typeof changedSubscription>;

export async function changeSubscription(
  ctx: TenantContext,
  id: string,
  request: ChangeRequest,
  inPerson?: InPerson,
): Promise<Changed> {
  if (request.preview) return previewChange(ctx, id, request);
  await endGrace(ctx, id);
  await clearTheWay(ctx, id, ({ changeUnderWay }) => changeUnderWay !== null);
  let [proration, invoiceId] = [{ credit: 0, charge: 0 }, ''];
  await command(ctx, id, async (subscription) => {
    const { tx, row, now } = subscription;
    if (row.changeUnderWay) throw paymentInProgress(row);
    const plan = await planChange(
      tx.sql,
      row,
      await subscription.circumstances(),
      request,
      inPerson?.pricedAt ?? now,
    );
    if (inPerson) holdToQuote(subscription, plan, inPerson);
    proration = plan.proration;
    if (plan.bill) invoiceId = await payForChange(subscription, plan, plan.bill, inPerson);
    else await applyChange(subscription, plan, request);
  });
  const shown = await showSubscription(ctx, id);
  return {
    ...shown,
    proration,
    invoice: invoiceId ? presentInvoice(await load(ctx.db, invoices, invoiceId)) : null,
  };
}

async function previewChange(ctx: TenantContext, id: string, request: ChangeRequest): Promise<Changed> {
  await findOwned(ctx.db, subscriptions, ctx.tenant.id, id);
  const { row: stored, now, settings } = await readSubscription(ctx.db, id);
  const row = { ...stored, ...(await returnedByChange(ctx.db, stored)) };
  const circumstances = await circumstancesOf(ctx.db, row, settings);
  const { changes, proration, sales, bill } = await planChange(ctx.db, row, circumstances, request, now);
  const changed = {
    ...row,
    waitingLines: [...row.waitingLines, ...sales],
    ...changes,
    ...bill?.changes,
    updatedAt: now,
  };
  const invoice = bill ? presentPreview(previewOf(bill, row, circumstances, now)) : null;
  return { ...theRow(await showSubscriptions(ctx, [changed])), proration, invoice };
}

async function applyChange(
  subscription: LockedSubscription,
  { changes, proration, sales, draws }: Plan,
  { when }: ChangeRequest,
) {
  subscription.update(changes);
  if (when === 'period_end') return subscription.announce('subscription.updated', { detail: { when } });
  addWaitingLines(subscription, sales);
  await recordDraws(subscription, draws);
  subscription.announce('subscription.changed', { detail: { when, ...proration, invoice: null } });
}

/** Drafts the change's invoice and opens its payment. Gives the invoice's id. */
async function payForChange(
  subscription: LockedSubscription,
  plan: Plan,
  bill: Bill,
  inPerson?: InPerson,
): Promise<string> {
  const { tx, row, now } = subscription;
  const { changes, renewal, proration, draws } = plan;
  if (row.openPaymentId) throw paymentInProgress(row);
  const invoice = await invoiceFor(subscription, bill, {
    reason: renewal ? 'period' : 'change',
    status: 'draft',
  });
  const after = { ...row, ...changes };
  const change = {
    invoiceId: invoice.id,
    ownLines: invoice.lines.length - row.waitingLines.length,
    terms: termsOf(after),
    pendingChange: after.pendingChange,
    paidTime:
      after.paidTime && invoicedOn(after.paidTime, invoice.id, (await subscription.circumstances()).tax, now),
    draws,
    proration,
    period: renewal && {
      start: renewal.start.toISOString(),
      end: renewal.end.toISOString(),
      price: renewal.price,
    },
  };
  if (invoice.amountDue === 0) {
    await markChangePaid(subscription, change);
    return invoice.id;
  }

  const method = inPerson ? inPerson.checkout.method : await methodOf(subscription);
  const refusal =
    refusalOfDebt(row, invoice.amountDue) ?? (method && (await refusalOfCard(tx.sql, method, now)));
  if (refusal) throw refusal;
  subscription.update({ changeUnderWay: change });
  subscription.announce('subscription.updated', { detail: { change_requested: true, invoice: invoice.id } });
  const checkout = inPerson?.checkout ?? { mode: method ? 'mit' : 'cit', method };
  await openCharge(subscription, renewal ? 'renewal' : 'change', debtOfInvoice(invoice), checkout);
  return invoice.id;
}
