import { and, eq, gt, isNull, lt, or } from 'drizzle-orm';
import { apiKeys, consoleSessions, tenants } from '../../platform/db/schema';
import { after, HOUR } from '../../domain/time';
import type { Context, TenantContext } from '../../platform/context/context';
import { hashOfToken, randomToken } from '../../platform/keys/ids';

const SESSION_LENGTH = 12 * HOUR;

export const newToken = (): string => randomToken(40);

/** Gives the token for the cookie. It is random, so it tells nothing about the key. */
export async function openSession({ db }: Context, apiKeyId: string): Promise<string> {
  const token = newToken();
  const now = new Date();
  await db.delete(consoleSessions).where(lt(consoleSessions.expiresAt, now));
  await db
    .insert(consoleSessions)
    .values({ hash: hashOfToken(token), apiKeyId, expiresAt: after(now, SESSION_LENGTH) });
  return token;
}

export async function closeSession({ db }: Context, token: string): Promise<void> {
  await db.delete(consoleSessions).where(eq(consoleSessions.hash, hashOfToken(token)));
}

/** A session lasts no longer than the key that opened it. */
export async function resumeSession(ctx: Context, token: string): Promise<TenantContext | undefined> {
  const now = new Date();
  const [match] = await ctx.db
    .select({ tenant: tenants, keyId: apiKeys.id })
    .from(consoleSessions)
    .innerJoin(apiKeys, eq(apiKeys.id, consoleSessions.apiKeyId))
    .innerJoin(tenants, eq(tenants.id, apiKeys.tenantId))
    .where(
      and(
        eq(consoleSessions.hash, hashOfToken(token)),
        gt(consoleSessions.expiresAt, now),
        or(isNull(apiKeys.expiresAt), gt(apiKeys.expiresAt, now)),
      ),
    );
  return match && { ...ctx, tenant: match.tenant, actor: `console:${match.keyId}` };
}
