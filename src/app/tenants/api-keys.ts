import { and, eq, isNull, ne, or, placeholder, sql } from 'drizzle-orm';
import { z } from 'zod';
import { theRow } from '../../platform/db/connection';
import { findOwned, lock } from '../../platform/db/lookup';
import { apiKeys, tenants, type ApiKey, type Tenant } from '../../platform/db/schema';
import { prepared } from '../../platform/db/statements';
import { transact, type Tx } from '../../platform/context/transaction';
import { ROLES, type Role } from '../../domain/roles';
import { after, DAY, SECOND } from '../../domain/time';
import type { Context, TenantContext } from '../../platform/context/context';
import { heading, isoOrNull, resource, timestamp } from '../../platform/input/fields';
import { hashOfToken, newId, randomToken } from '../../platform/keys/ids';
import { conflict } from '../../platform/errors/problems';

export const apiKeyResource = resource('api_key', {
  last4: z.string(),
  role: z.enum(ROLES),
  expires_at: timestamp.nullable(),
  secret: z.string().optional().describe('Only in the answer that creates the key.'),
});

export const newApiKey = z.strictObject({
  role: z.enum(ROLES).default('admin').describe('What the key may do, in the API and in the console.'),
});

export const expiry = z.strictObject({
  in_seconds: z
    .int()
    .min(0)
    .max((30 * DAY) / SECOND)
    .default(0)
    .describe('How long the key goes on working, up to 30 days. An expiry is never put off.'),
});

export const presentApiKey = (key: ApiKey): z.infer<typeof apiKeyResource> => ({
  object: 'api_key',
  ...heading(key),
  last4: key.last4,
  role: key.role,
  expires_at: isoOrNull(key.expiresAt),
});

/** The secret is returned this once; only its hash is kept. */
export async function issueApiKey(
  tx: Tx,
  tenant: Tenant,
  role: Role = 'admin',
): Promise<{ key: ApiKey; secret: string }> {
  const secret = `prn_${tenant.live ? 'live' : 'test'}_${randomToken(40)}`;
  const values = {
    id: newId('key'),
    tenantId: tenant.id,
    hash: hashOfToken(secret),
    last4: secret.slice(-4),
    role,
  };
  const key = theRow(await tx.sql.insert(apiKeys).values(values).returning());
  tx.audit('api_key.created', { tenantId: tenant.id, subject: presentApiKey(key) });
  return { key, secret };
}

export async function createApiKey(ctx: TenantContext, { role }: z.infer<typeof newApiKey>) {
  const { key, secret } = await transact(ctx, (tx) => issueApiKey(tx, ctx.tenant, role));
  return { ...presentApiKey(key), secret };
}

export function expireApiKey(ctx: TenantContext, id: string, inSeconds: number): Promise<ApiKey> {
  return transact(ctx, async (tx) => {
    // Or two keys could each be expired on the strength of the other.
    const tenant = await lock(tx.sql, tenants, ctx.tenant.id);
    const key = await findOwned(tx.sql, apiKeys, tenant.id, id);
    const lasting = and(othersThan(key), eq(apiKeys.role, 'admin'), isNull(apiKeys.expiresAt));
    if (!(await tx.sql.$count(apiKeys, lasting)))
      throw conflict(
        'last_api_key',
        'This would leave no lasting API key with the role admin. Create another first.',
      );
    return expire(tx, key, after(new Date(), inSeconds * SECOND));
  });
}

/** For a tenant whose keys are lost or, with `revokeOthers`, stolen. */
export function replaceApiKey(ctx: Context, tenantId: string, revokeOthers: boolean): Promise<string> {
  return transact(ctx, async (tx) => {
    const { key, secret } = await issueApiKey(tx, await lock(tx.sql, tenants, tenantId));
    const others = revokeOthers ? await tx.sql.select().from(apiKeys).where(othersThan(key)) : [];
    for (const other of others) await expire(tx, other, new Date());
    return secret;
  });
}

const othersThan = ({ id, tenantId }: ApiKey) => and(eq(apiKeys.tenantId, tenantId), ne(apiKeys.id, id));

async function expire(tx: Tx, key: ApiKey, expiresAt: Date): Promise<ApiKey> {
  if (key.expiresAt && key.expiresAt <= expiresAt) return key;
  const expiring = { ...key, expiresAt };
  await tx.sql.update(apiKeys).set({ expiresAt }).where(eq(apiKeys.id, key.id));
  const detail = { expires_at: expiresAt.toISOString() };
  tx.audit('api_key.expiry_set', { tenantId: key.tenantId, subject: presentApiKey(expiring), detail });
  return expiring;
}

const keyWithHash = prepared((db) =>
  db
    .select({ tenant: tenants, keyId: apiKeys.id, role: apiKeys.role })
    .from(apiKeys)
    .innerJoin(tenants, eq(tenants.id, apiKeys.tenantId))
    .where(
      and(
        eq(apiKeys.hash, placeholder('hash')),
        or(isNull(apiKeys.expiresAt), sql`${apiKeys.expiresAt} > ${placeholder('now')}`),
      ),
    ),
);

export async function authenticate(
  ctx: Context,
  secret: string,
): Promise<{ tenant: Tenant; keyId: string; role: Role } | undefined> {
  const [match] = await keyWithHash(ctx.db).execute({ hash: hashOfToken(secret), now: new Date() });
  return match;
}
