import { createHash } from 'node:crypto';
import { and, eq, gt, isNull, or } from 'drizzle-orm';
import { theRow } from '../db/connection';
import { apiKeys, tenants, type ApiKey, type Tenant } from '../db/schema';
import type { Tx } from '../db/transaction';
import type { Context } from '../runtime/context';
import { heading, isoOrNull } from '../runtime/fields';
import { newId, randomToken } from '../runtime/ids';

/** A key holds 200 random bits, so a fast hash is as safe as a slow one. */
const hashOf = (secret: string) => createHash('sha256').update(secret).digest('hex');

export const presentApiKey = (key: ApiKey) => ({
  ...heading('api_key', key),
  last4: key.last4,
  expires_at: isoOrNull(key.expiresAt),
});

/** The secret is returned this once; only its hash is kept. */
export async function issueApiKey(tx: Tx, tenant: Tenant): Promise<{ key: ApiKey; secret: string }> {
  const secret = `prn_${tenant.live ? 'live' : 'test'}_${randomToken(40)}`;
  const values = { id: newId('key'), tenantId: tenant.id, hash: hashOf(secret), last4: secret.slice(-4) };
  const key = theRow(await tx.sql.insert(apiKeys).values(values).returning());
  tx.audit('api_key.created', { tenantId: tenant.id, subject: presentApiKey(key) });
  return { key, secret };
}

export async function authenticate(
  ctx: Context,
  secret: string,
): Promise<{ tenant: Tenant; keyId: string } | undefined> {
  const [match] = await ctx.db
    .select({ tenant: tenants, keyId: apiKeys.id })
    .from(apiKeys)
    .innerJoin(tenants, eq(tenants.id, apiKeys.tenantId))
    .where(
      and(eq(apiKeys.hash, hashOf(secret)), or(isNull(apiKeys.expiresAt), gt(apiKeys.expiresAt, new Date()))),
    );
  return match;
}
