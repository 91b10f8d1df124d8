import { and, eq } from 'drizzle-orm';
import { addMember, newMember, presentMember, removeMember, withAddress } from '../app/members/members';
import { INVITATION_HOURS, issueSignInLink } from '../app/members/sign-in-links';
import type { TenantContext } from '../platform/context/context';
import { members, type Member } from '../platform/db/schema';
import { Problem } from '../platform/errors/problems';
import { UserError } from '../platform/errors/user-error';
import { parseInput } from '../platform/input/validation';
import { asOperator, chooseTenant } from './operator';

interface Options {
  tenant?: string;
  role?: string;
  json?: boolean;
}

const inTenant = ({ tenant }: Options, work: (ctx: TenantContext) => Promise<void>) =>
  asOperator(async (ctx) => work({ ...ctx, tenant: await chooseTenant(ctx, tenant) })).catch(
    (error: unknown) => {
      throw error instanceof Problem ? new UserError(error.message) : error;
    },
  );

async function memberAt({ db, tenant }: TenantContext, email: string): Promise<Member> {
  const [member] = await db
    .select()
    .from(members)
    .where(and(eq(members.tenantId, tenant.id), withAddress(email)));
  if (!member)
    throw new UserError(`${tenant.name} has no member ${email}. \`perennial member list\` shows them.`);
  return member;
}

const showLink = (url: string) =>
  console.log(`This link signs them in, once, within ${INVITATION_HOURS} hours:\n${url}`);

export const runMemberAdd = (email: string, options: Options): Promise<void> =>
  inTenant(options, async (ctx) => {
    const member = await addMember(ctx, parseInput(newMember, { email, role: options.role }));
    const url = await issueSignInLink(ctx, member);
    if (options.json) return console.log(JSON.stringify({ ...presentMember(member), sign_in_url: url }));
    console.log(`Added ${member.email} to ${ctx.tenant.name}, with the role ${member.role}.`);
    showLink(url);
  });

export const runMemberLink = (email: string, options: Options): Promise<void> =>
  inTenant(options, async (ctx) => showLink(await issueSignInLink(ctx, await memberAt(ctx, email))));

export const runMemberList = (options: Options): Promise<void> =>
  inTenant(options, async ({ db, tenant }) => {
    const all = await db.select().from(members).where(eq(members.tenantId, tenant.id)).orderBy(members.seq);
    if (options.json) return console.log(JSON.stringify(all.map(presentMember)));
    for (const { id, role, email } of all) console.log(`${id}  ${role.padEnd(7)}  ${email}`);
  });

export const runMemberRemove = (email: string, options: Options): Promise<void> =>
  inTenant(options, async (ctx) => {
    const member = await removeMember(ctx, (await memberAt(ctx, email)).id);
    console.log(`Removed ${member.email} from ${ctx.tenant.name}.`);
  });
