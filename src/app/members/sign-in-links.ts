import { and, eq, gt, lte } from 'drizzle-orm';
import type { z } from 'zod';
import { after, HOUR, MINUTE } from '../../domain/time';
import type { Context, TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { inTransaction, type Sql } from '../../platform/db/connection';
import { load, lock } from '../../platform/db/lookup';
import { members, signInLinks, tenants, type Member, type Tenant } from '../../platform/db/schema';
import { hashOfToken, randomToken } from '../../platform/keys/ids';
import { describeError } from '../../platform/logs/log';
import { senderAddress, sendMail } from '../../platform/mail/smtp';
import { addMember, presentMember, withAddress, type newMember } from './members';

export const LINK_MINUTES = 15;
export const INVITATION_HOURS = 72;
/** So that nobody can fill a member's mailbox. */
const MOST_UNUSED_LINKS = 5;

export const actorOf = ({ email }: Member): string => `member:${email}`;

async function storeLink(db: Sql, memberId: string, life: number): Promise<string> {
  const token = randomToken(40);
  await db
    .insert(signInLinks)
    .values({ hash: hashOfToken(token), memberId, expiresAt: after(new Date(), life) });
  return token;
}

const urlOf = ({ config }: Context, query: { token: string; next?: string }) =>
  `${config.publicUrl}/console/sign-in/link?${new URLSearchParams(query)}`;

/** For an operator to hand over, where there is no mail server. */
export async function issueSignInLink(ctx: Context, member: Member): Promise<string> {
  const token = await transact(ctx, (tx) => {
    tx.audit('member.link_issued', { tenantId: member.tenantId, subject: presentMember(member) });
    return storeLink(tx.sql, member.id, INVITATION_HOURS * HOUR);
  });
  return urlOf(ctx, { token });
}

/** Adds a member and mails them a link. If that is lost, they ask for another on the sign-in page. */
export async function inviteMember(ctx: TenantContext, input: z.infer<typeof newMember>): Promise<Member> {
  const member = await addMember(ctx, input);
  const name = nameOf(ctx.tenant);
  void ctx.background.run('invite a member', () =>
    mailLink(ctx, member, {
      subject: `You are invited to the billing console of ${name}`,
      opening: `You have been added to the billing console of ${name}, with the role ${member.role}.`,
      life: [INVITATION_HOURS * HOUR, `${INVITATION_HOURS} hours`],
    }),
  );
  return member;
}

/** Mails a link for each tenant that has this member. It returns at once, so its timing tells nobody who is one. */
export function requestSignInLinks(ctx: Context, email: string, next?: string): void {
  void ctx.background.run('mail a sign-in link', async () => {
    for (const member of await ctx.db.select().from(members).where(withAddress(email))) {
      const name = nameOf(await load(ctx.db, tenants, member.tenantId));
      await mailLink(ctx, member, {
        subject: `Sign in to the billing console of ${name}`,
        opening: `Here is your link to the billing console of ${name}. If you did not ask for it, do nothing.`,
        life: [LINK_MINUTES * MINUTE, `${LINK_MINUTES} minutes`],
        next,
      });
    }
  });
}

const nameOf = ({ name, live }: Tenant) => (live ? name : `${name} (test mode)`);

interface Letter {
  subject: string;
  opening: string;
  life: [ms: number, inWords: string];
  next?: string;
}

/** It is sent from here and by no workflow, so that people can sign in while Temporal is down. */
async function mailLink(
  ctx: Context,
  member: Member,
  { subject, opening, life, next }: Letter,
): Promise<void> {
  const { db, config, log } = ctx;
  if (!config.PERENNIAL_SMTP_URL) return;
  const theirs = eq(signInLinks.memberId, member.id);
  const token = await inTransaction(db, async (sql) => {
    await lock(sql, members, member.id);
    await sql.delete(signInLinks).where(and(theirs, lte(signInLinks.expiresAt, new Date())));
    return (await sql.$count(signInLinks, theirs)) < MOST_UNUSED_LINKS && storeLink(sql, member.id, life[0]);
  });
  if (!token) return;
  const url = urlOf(ctx, { token, ...(next && { next }) });
  try {
    await sendMail(config.PERENNIAL_SMTP_URL, {
      from: { name: 'Perennial', address: senderAddress(config) },
      to: { name: '', address: member.email },
      subject,
      text: `${opening}\n\n${url}\n\nThe link works once, for ${life[1]}. You can ask for another at ${config.publicUrl}/console\n`,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
  } catch (error) {
    // The server's own words may quote the address.
    log.warn({ member: member.id, code: describeError(error).code }, 'could not mail a sign-in link');
    await db.delete(signInLinks).where(eq(signInLinks.hash, hashOfToken(token)));
  }
}

const isLive = (token: string) =>
  and(eq(signInLinks.hash, hashOfToken(token)), gt(signInLinks.expiresAt, new Date()));

/** Whose link it is, without using it up. */
export async function ownerOfLink(
  db: Sql,
  token: string,
): Promise<{ member: Member; tenant: Tenant } | undefined> {
  const [owner] = await db
    .select({ member: members, tenant: tenants })
    .from(signInLinks)
    .innerJoin(members, eq(members.id, signInLinks.memberId))
    .innerJoin(tenants, eq(tenants.id, members.tenantId))
    .where(isLive(token));
  return owner;
}

/** Uses the link up, and with it the others that its member was sent. */
export async function redeemLink(ctx: Context, token: string): Promise<Member | undefined> {
  const member = (await ownerOfLink(ctx.db, token))?.member;
  if (!member) return undefined;
  return transact({ ...ctx, actor: actorOf(member) }, async (tx) => {
    const used = await tx.sql.delete(signInLinks).where(eq(signInLinks.memberId, member.id)).returning();
    if (!used.some(({ hash }) => hash === hashOfToken(token))) return undefined;
    tx.audit('member.signed_in', { tenantId: member.tenantId, subject: presentMember(member) });
    return member;
  });
}
