import { and, eq, gt, isNull, lt, or, sql } from 'drizzle-orm';
import { actorOf } from '../../app/members/sign-in-links';
import type { Role } from '../../domain/roles';
import { after, HOUR } from '../../domain/time';
import type { Context, TenantContext } from '../../platform/context/context';
import { apiKeys, consoleSessions, members, tenants } from '../../platform/db/schema';
import { hashOfToken, randomToken } from '../../platform/keys/ids';

const SESSION_LENGTH = 12 * HOUR;

export interface Session {
  ctx: TenantContext;
  role: Role;
  /** Who is signed in, as the console names them. */
  who: string;
}

export const newToken = (): string => randomToken(40);

/** Gives the token for the cookie. It is random, so it tells nothing about its owner. */
export async function openSession(
  { db }: Context,
  owner: { apiKeyId: string } | { memberId: string },
): Promise<string> {
  const token = newToken();
  const now = new Date();
  await db.delete(consoleSessions).where(lt(consoleSessions.expiresAt, now));
  await db
    .insert(consoleSessions)
    .values({ hash: hashOfToken(token), ...owner, expiresAt: after(now, SESSION_LENGTH) });
  return token;
}

export async function closeSession({ db }: Context, token: string): Promise<void> {
  await db.delete(consoleSessions).where(eq(consoleSessions.hash, hashOfToken(token)));
}

/** A session lasts no longer than its key or its member, and has the role that they have at this moment. */
export async function resumeSession(ctx: Context, token: string): Promise<Session | undefined> {
  const now = new Date();
  const [match] = await ctx.db
    .select({ tenant: tenants, key: apiKeys, member: members })
    .from(consoleSessions)
    .leftJoin(apiKeys, eq(apiKeys.id, consoleSessions.apiKeyId))
    .leftJoin(members, eq(members.id, consoleSessions.memberId))
    .innerJoin(tenants, eq(tenants.id, sql`coalesce(${apiKeys.tenantId}, ${members.tenantId})`))
    .where(
      and(
        eq(consoleSessions.hash, hashOfToken(token)),
        gt(consoleSessions.expiresAt, now),
        or(isNull(apiKeys.expiresAt), gt(apiKeys.expiresAt, now)),
      ),
    );
  if (!match) return undefined;
  const { tenant, key, member } = match;
  if (member)
    return { ctx: { ...ctx, tenant, actor: actorOf(member) }, role: member.role, who: member.email };
  return key
    ? { ctx: { ...ctx, tenant, actor: `console:${key.id}` }, role: key.role, who: `Key …${key.last4}` }
    : undefined;
}
