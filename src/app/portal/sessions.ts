import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { after, MINUTE } from '../../domain/time';
import type { Context, TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { theRow, type Sql } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { customers, portalSessions, type Customer, type PortalSession } from '../../platform/db/schema';
import * as field from '../../platform/input/fields';
import { hashOfToken, newId, randomToken } from '../../platform/keys/ids';

const LIFE_MINUTES = 60;

export const portalSessionRequest = z.strictObject({
  customer: field.id,
  return_url: field.webUrl.optional().describe('The portal links back to this.'),
});

export const portalSessionResource = field.resource('portal_session', {
  customer: z.string(),
  url: z.string().nullable().describe("Opens the customer's portal. Only shown when it is created."),
  return_url: z.string().nullable(),
  expires_at: field.timestamp,
});

export const presentPortalSession = (
  session: PortalSession,
  url: string | null = null,
): z.infer<typeof portalSessionResource> => ({
  object: 'portal_session',
  ...field.heading(session),
  customer: session.customerId,
  url,
  return_url: session.returnUrl,
  expires_at: session.expiresAt.toISOString(),
});

export const portalLinkOf = ({ config }: Context, secret: string) => `${config.publicUrl}/portal/${secret}`;

function openSession(ctx: Context, { id: customerId, tenantId }: Customer, returnUrl?: string) {
  const secret = randomToken(40);
  const expiresAt = after(new Date(), LIFE_MINUTES * MINUTE);
  const row = { id: newId('ps'), tenantId, customerId, hash: hashOfToken(secret), returnUrl, expiresAt };
  return transact(ctx, async (tx) => {
    const session = theRow(await tx.sql.insert(portalSessions).values(row).returning());
    tx.audit('portal_session.created', { tenantId, customerId, subject: presentPortalSession(session) });
    return { session, url: portalLinkOf(ctx, secret) };
  });
}

export async function createPortalSession(ctx: TenantContext, request: z.infer<typeof portalSessionRequest>) {
  const customer = await findOwned(ctx.db, customers, ctx.tenant.id, request.customer, 'customer');
  return openSession(ctx, customer, request.return_url);
}

export const issuePortalLink = async (ctx: Context, customer: Customer) => ({
  url: (await openSession(ctx, customer)).url,
  minutes: LIFE_MINUTES,
});

/** It may have expired. */
export async function findPortalSession(sql: Sql, secret: string): Promise<PortalSession | undefined> {
  const [session] = await sql
    .select()
    .from(portalSessions)
    .where(eq(portalSessions.hash, hashOfToken(secret)));
  return session;
}

export async function endPortalSession({ db }: Context, { id }: PortalSession): Promise<void> {
  await db.update(portalSessions).set({ expiresAt: new Date() }).where(eq(portalSessions.id, id));
}
