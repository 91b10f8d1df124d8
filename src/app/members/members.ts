import { and, eq, inArray, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { ROLES } from '../../domain/roles';
import type { TenantContext } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { findOwned, lock } from '../../platform/db/lookup';
import { members, tenants, type Member } from '../../platform/db/schema';
import { insertRow, updateAndLoad } from '../../platform/db/statements';
import { Problem } from '../../platform/errors/problems';
import { spellingsOf } from '../../platform/input/email-addresses';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';

export const memberChange = z.strictObject({ role: z.enum(ROLES) });
export const newMember = z.strictObject({ email: field.email, ...memberChange.shape });

export const memberResource = field.resource('member', { email: z.string(), role: z.enum(ROLES) });

export const presentMember = (member: Member): z.infer<typeof memberResource> => ({
  object: 'member',
  ...field.heading(member),
  email: member.email,
  role: member.role,
});

/** In any case, and either spelling of its domain. */
export const withAddress = (email: string): SQL => inArray(members.email, spellingsOf(email));

export function addMember(ctx: TenantContext, { email, role }: z.infer<typeof newMember>): Promise<Member> {
  const tenantId = ctx.tenant.id;
  return transact(ctx, async (tx) => {
    await lock(tx.sql, tenants, tenantId);
    if (await tx.sql.$count(members, and(eq(members.tenantId, tenantId), withAddress(email))))
      throw new Problem(409, 'already_a_member', 'This address is a member already.', 'email');
    const values = { id: newId('mem'), tenantId, email: email.toLowerCase(), role };
    return audited(tx, 'created', await insertRow(tx.sql, members, values));
  });
}

export const changeMember = (
  ctx: TenantContext,
  id: string,
  change: z.infer<typeof memberChange>,
): Promise<Member> =>
  withMember(ctx, id, async (tx) => audited(tx, 'updated', await updateAndLoad(tx.sql, members, id, change)));

/** Their sessions and sign-in links go with them. */
export const removeMember = (ctx: TenantContext, id: string): Promise<Member> =>
  withMember(ctx, id, async (tx, member) => {
    await tx.sql.delete(members).where(eq(members.id, id));
    return audited(tx, 'removed', member);
  });

/** Under the tenant's lock, since the member's own row may be deleted while we wait for it. */
const withMember = (ctx: TenantContext, id: string, work: (tx: Tx, member: Member) => Promise<Member>) =>
  transact(ctx, async (tx) => {
    await lock(tx.sql, tenants, ctx.tenant.id);
    return work(tx, await findOwned(tx.sql, members, ctx.tenant.id, id));
  });

function audited(tx: Tx, what: string, member: Member): Member {
  const { tenantId, email, role } = member;
  tx.audit(`member.${what}`, { tenantId, subject: presentMember(member), detail: { email, role } });
  return member;
}
