import { randomBytes } from 'node:crypto';
import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { theRow } from '../../platform/db/connection';
import { findOwned, lock } from '../../platform/db/lookup';
import { tenants, webhookEndpoints, type WebhookEndpoint } from '../../platform/db/schema';
import { transact, type Tx } from '../../platform/context/transaction';
import { EVENT_TYPES } from '../../domain/event-types';
import type { JsonObject } from '../../domain/json';
import { after, HOUR } from '../../domain/time';
import type { Context, TenantContext } from '../../platform/context/context';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { conflict, invalid } from '../../platform/errors/problems';
import { leadsToPrivateAddress } from './destinations';

/** Bounds the deliveries that one batch of events can make. */
const MAX_ENDPOINTS = 16;

const eventTypes = z
  .array(z.enum(EVENT_TYPES))
  .min(1)
  .max(EVENT_TYPES.length)
  .nullable()
  .describe('The types to send. Null sends every type, future ones included.');

export const newEndpoint = z.strictObject({ url: field.webUrl, events: eventTypes.optional() });
export const endpointChange = newEndpoint.extend({ enabled: z.boolean() }).partial();

export const secretRotation = z.strictObject({
  overlap_hours: z.number().min(0).max(168).default(24).describe('How long the old secret goes on signing.'),
});

export const endpointResource = field.resource('webhook_endpoint', {
  url: z.string(),
  events: eventTypes,
  enabled: z.boolean(),
  secret: z.string().optional().describe('Shown only when it is made: on creation and on rotation.'),
  previous_secret_expires_at: field.timestamp.nullable(),
});

type EndpointResource = z.infer<typeof endpointResource>;

export const presentEndpoint = (endpoint: WebhookEndpoint): z.infer<typeof endpointResource> => ({
  object: 'webhook_endpoint',
  ...field.heading(endpoint),
  url: endpoint.url,
  events: endpoint.eventTypes,
  enabled: endpoint.enabled,
  previous_secret_expires_at: field.isoOrNull(endpoint.previousSecretExpiresAt),
});

const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;

export function signingSecrets({ keyRing }: Context, endpoint: WebhookEndpoint, now: Date): string[] {
  const { id, sealedSecret, sealedPreviousSecret, previousSecretExpiresAt } = endpoint;
  const overlapping = sealedPreviousSecret && previousSecretExpiresAt && previousSecretExpiresAt > now;
  return [sealedSecret, ...(overlapping ? [sealedPreviousSecret] : [])].map((one) => keyRing.open(one, id));
}

export async function createEndpoint(
  ctx: TenantContext,
  { url, events }: z.infer<typeof newEndpoint>,
): Promise<EndpointResource> {
  await checkUrl(ctx, new URL(url));
  const [id, tenantId, secret] = [newId('we'), ctx.tenant.id, newSecret()];
  return transact(ctx, async (tx) => {
    await lock(tx.sql, tenants, tenantId);
    if ((await tx.sql.$count(webhookEndpoints, eq(webhookEndpoints.tenantId, tenantId))) >= MAX_ENDPOINTS) {
      throw conflict('too_many_endpoints', `A tenant can have ${MAX_ENDPOINTS} endpoints. Delete one first.`);
    }
    const values = { id, tenantId, url, eventTypes: events, sealedSecret: ctx.keyRing.seal(secret, id) };
    const endpoint = theRow(await tx.sql.insert(webhookEndpoints).values(values).returning());
    return { ...audited(tx, 'created', endpoint), secret };
  });
}

export async function changeEndpoint(
  ctx: TenantContext,
  id: string,
  change: z.infer<typeof endpointChange>,
): Promise<EndpointResource> {
  if (change.url) await checkUrl(ctx, new URL(change.url));
  return withEndpoint(ctx, id, async (tx, current) => {
    const { url = current.url, events = current.eventTypes, enabled = current.enabled } = change;
    const endpoint = await update(tx, id, { url, eventTypes: events, enabled });
    // The names alone, as a URL may hold a token.
    return audited(tx, 'updated', endpoint, { fields: Object.keys(change) });
  });
}

export function rotateSecret(
  ctx: TenantContext,
  id: string,
  rotation: z.infer<typeof secretRotation>,
): Promise<EndpointResource> {
  const secret = newSecret();
  return withEndpoint(ctx, id, async (tx, current) => {
    const endpoint = await update(tx, id, {
      sealedSecret: ctx.keyRing.seal(secret, id),
      sealedPreviousSecret: current.sealedSecret,
      previousSecretExpiresAt: after(new Date(), rotation.overlap_hours * HOUR),
    });
    return { ...audited(tx, 'secret_rotated', endpoint, rotation), secret };
  });
}

export const deleteEndpoint = (ctx: TenantContext, id: string): Promise<EndpointResource> =>
  withEndpoint(ctx, id, async (tx, endpoint) => {
    await tx.sql.delete(webhookEndpoints).where(eq(webhookEndpoints.id, id));
    return audited(tx, 'deleted', { ...endpoint, enabled: false });
  });

async function checkUrl({ config, tenant }: TenantContext, url: URL): Promise<void> {
  if (url.username || url.password) {
    throw invalid('url_has_credentials', 'Leave out the user and password: verify the signature.', 'url');
  }
  if (config.PERENNIAL_ALLOW_PRIVATE_WEBHOOKS) return;
  if (tenant.live && url.protocol !== 'https:') {
    throw invalid('https_required', "A live tenant's endpoint must use https.", 'url');
  }
  if (await leadsToPrivateAddress(url)) {
    throw invalid(
      'private_destination',
      'url leads to a private, loopback or reserved address. The operator can allow those with PERENNIAL_ALLOW_PRIVATE_WEBHOOKS.',
      'url',
    );
  }
}

/** Under the tenant's lock, since the endpoint's own row may be deleted while we wait for it. */
function withEndpoint<T>(
  ctx: TenantContext,
  id: string,
  work: (tx: Tx, endpoint: WebhookEndpoint) => Promise<T>,
): Promise<T> {
  return transact(ctx, async (tx) => {
    await lock(tx.sql, tenants, ctx.tenant.id);
    return work(tx, await findOwned(tx.sql, webhookEndpoints, ctx.tenant.id, id));
  });
}

const update = async ({ sql }: Tx, id: string, changes: Partial<Omit<WebhookEndpoint, 'seq'>>) =>
  theRow(await sql.update(webhookEndpoints).set(changes).where(eq(webhookEndpoints.id, id)).returning());

function audited(tx: Tx, action: string, endpoint: WebhookEndpoint, detail?: JsonObject) {
  const subject = presentEndpoint(endpoint);
  tx.audit(`webhook_endpoint.${action}`, { tenantId: endpoint.tenantId, subject, detail });
  return subject;
}
