import { and, eq, isNull, sql } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import {
  checkouts,
  creditNotes,
  imports,
  invoices,
  paymentMethods,
  payments,
  portalSessions,
  pspCalls,
  pspCustomers,
  refunds,
  subscriptions,
  taxIdChecks,
  usageEvents,
} from '../../platform/db/schema';
import { randomToken } from '../../platform/keys/ids';
import { ERASED, redacted, withoutMentions } from './redact';
import { among, type Traces } from './traces';

/** Blanks what is personal in the rows that stay for the books, and deletes those that need not stay. */
export async function blankRows(db: Sql, traces: Traces): Promise<void> {
  const { customerId } = traces;
  await db.delete(taxIdChecks).where(eq(taxIdChecks.id, customerId));
  await db.delete(pspCustomers).where(eq(pspCustomers.customerId, customerId));
  await db.delete(portalSessions).where(eq(portalSessions.customerId, customerId));
  await blankPayments(db, traces);
  await blankBilling(db, traces);
  await blankCheckouts(db, traces);
  await blankImportErrors(db, traces);
}

async function blankPayments(db: Sql, { customerId, ids }: Traces): Promise<void> {
  await db
    .update(paymentMethods)
    .set({
      token: ERASED,
      storedAt: {},
      brand: null,
      last4: null,
      expMonth: null,
      expYear: null,
      fingerprint: null,
      networkTransactionId: null,
      transactionLinkId: null,
    })
    .where(eq(paymentMethods.customerId, customerId));
  await db
    .update(payments)
    .set({
      description: null,
      orderId: null,
      metadata: {},
      cardKey: null,
      threeDsRequest: sql`${payments.threeDsRequest} - 'browser' - 'app'`,
      returnUrl: null,
      nextAction: null,
    })
    .where(eq(payments.customerId, customerId));
  await db.update(refunds).set({ reason: null, metadata: {} }).where(among(refunds.paymentId, ids));
  await db.update(pspCalls).set({ message: null }).where(among(pspCalls.paymentId, ids));
}

async function blankBilling(db: Sql, { customerId }: Traces): Promise<void> {
  for (const { id, waitingLines } of await db
    .select()
    .from(subscriptions)
    .where(eq(subscriptions.customerId, customerId))) {
    await db
      .update(subscriptions)
      .set({ metadata: {}, cancelReason: null, returnUrl: null, waitingLines: redacted(waitingLines) })
      .where(eq(subscriptions.id, id));
  }

  const theirInvoices = eq(invoices.customerId, customerId);
  await db
    .update(invoices)
    .set({ paidNote: '' })
    .where(and(theirInvoices, sql`${invoices.paidNote} <> ''`));
  // With no number, there is no document.
  for (const { id, lines } of await db
    .select()
    .from(invoices)
    .where(and(theirInvoices, isNull(invoices.number)))) {
    await db
      .update(invoices)
      .set({ letterhead: null, lines: redacted(lines) })
      .where(eq(invoices.id, id));
  }
  await db
    .update(creditNotes)
    .set({ reason: null })
    .where(and(eq(creditNotes.customerId, customerId), isNull(creditNotes.number)));

  // Equal labels stay equal, so every count stays right. The salt is not kept.
  await db
    .update(usageEvents)
    .set({ label: sql`md5(${randomToken(32)} || ${usageEvents.label})` })
    .where(and(eq(usageEvents.customerId, customerId), sql`${usageEvents.label} is not null`));
}

/** They may also have typed their details into one that they never tried to pay. */
async function blankCheckouts(db: Sql, { tenantId, customerId, addresses }: Traces): Promise<void> {
  const { status, draft } = checkouts;
  await db
    .update(checkouts)
    .set({
      status: sql`case ${status} when 'open' then 'expired' else ${status} end`,
      draft: null,
      agreed: null,
      successUrl: ERASED,
      cancelUrl: null,
      metadata: {},
    })
    .where(eq(checkouts.customerId, customerId));
  await db
    .update(checkouts)
    .set({ draft: null })
    .where(
      and(
        eq(checkouts.tenantId, tenantId),
        eq(status, 'open'),
        among(sql`lower(${draft} ->> 'email')`, addresses),
      ),
    );
}

async function blankImportErrors(db: Sql, { tenantId, mentions }: Traces): Promise<void> {
  const failed = and(eq(imports.tenantId, tenantId), sql`${imports.errors} <> '[]'`);
  for (const { id, errors } of await db.select().from(imports).where(failed)) {
    if (JSON.stringify(errors).search(mentions) < 0) continue;
    await db
      .update(imports)
      .set({ errors: withoutMentions(errors, mentions) })
      .where(eq(imports.id, id));
  }
}
