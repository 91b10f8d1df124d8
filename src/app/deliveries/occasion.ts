import type { Context } from '../../platform/context/context';
import { load } from '../../platform/db/lookup';
import {
  invoices,
  payments,
  subscriptions,
  type Customer,
  type CustomerNotice,
  type Event,
  type Invoice,
  type Tenant,
} from '../../platform/db/schema';
import { pdfUrlOf } from '../documents/link';
import { localeOf, portalUrlOf } from '../tenants/brand';
import type { Occasion } from './variables';

export const ASKING_TO_PAY: (CustomerNotice | null)[] = ['failed', 'action_needed', 'suspended'];
export const WITH_INVOICE: (CustomerNotice | null)[] = [...ASKING_TO_PAY, 'signed_up', 'renewed', 'receipt'];

/** Gathers what an e-mail says besides its event. */
export async function occasionOf(
  ctx: Context,
  tenant: Tenant,
  customer: Customer,
  event: Event,
): Promise<Occasion & { invoice?: Invoice }> {
  const { notice, createdAt } = event;
  const invoice = WITH_INVOICE.includes(notice) ? await invoiceOf(ctx, event) : undefined;
  const invoiceUrl = invoice && pdfUrlOf(ctx, tenant, invoice);
  const portal =
    notice === 'portal_link'
      ? await ctx.ports.issuePortalLink(ctx, customer)
      : { url: portalUrlOf(ctx.config.publicUrl, tenant.id, localeOf(tenant, customer)) };
  const detail = { ...sumIn(event), ...event.detail };
  return { notice, createdAt, detail, object: await subscriptionOf(ctx, event), invoice, invoiceUrl, portal };
}

async function invoiceOf(
  { db }: Context,
  { object, detail, subjectId }: Event,
): Promise<Invoice | undefined> {
  if (typeof detail.payment === 'string' && !detail.invoice) {
    const { invoiceId } = await load(db, payments, detail.payment);
    return invoiceId ? load(db, invoices, invoiceId) : undefined;
  }
  const id = object.object === 'invoice' ? subjectId : detail.invoice;
  return typeof id === 'string' ? load(db, invoices, id) : undefined;
}

function sumIn({ object }: Event) {
  const { amount, amount_due, currency } = object;
  if (object.object === 'invoice') return { amount: amount_due, currency };
  return object.object === 'refund' ? { amount, currency } : {};
}

/** As the event shows it. The event of an invoice or a refund does not, so then as it stands. */
async function subscriptionOf({ db }: Context, { object, subscriptionId }: Event): Promise<unknown> {
  if (object.object === 'subscription') return object;
  if (!subscriptionId) return null;
  const { id, planId, lines, amount, currency, timeZone } = await load(db, subscriptions, subscriptionId);
  return { id, plan_id: planId, lines, amount, currency, time_zone: timeZone };
}
