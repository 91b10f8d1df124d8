import http from 'node:http';
import https from 'node:https';
import { Webhook } from 'standardwebhooks';
import { SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import type { Sql } from '../../platform/db/connection';
import { rowsWithId } from '../../platform/db/lookup';
import { webhookEndpoints, type Delivery, type Event, type WebhookEndpoint } from '../../platform/db/schema';
import { describeError } from '../../platform/logs/log';
import { presentEvent } from '../history/resources';
import { isPrivateLiteral, lookUpPublic, PrivateDestination } from './destinations';
import { signingSecrets } from './endpoints';
import type { Outcome } from './outcome';

const TIMEOUT_SECONDS = 15;

export const ENDPOINT_GONE = 'The endpoint is disabled or deleted';

export async function enabledEndpoint(sql: Sql, endpointId: string): Promise<WebhookEndpoint | undefined> {
  const [endpoint] = await rowsWithId(sql, webhookEndpoints, endpointId);
  return endpoint?.enabled ? endpoint : undefined;
}

export async function sendWebhook(ctx: Context, delivery: Delivery, event: Event): Promise<Outcome> {
  const endpoint = delivery.endpointId && (await enabledEndpoint(ctx.db, delivery.endpointId));
  if (!endpoint) return { kind: 'dropped', reason: ENDPOINT_GONE };

  const now = new Date();
  const body = JSON.stringify(presentEvent(event));
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'Perennial',
    'webhook-id': event.id,
    'webhook-timestamp': Math.floor(now.getTime() / SECOND),
    'webhook-signature': signingSecrets(ctx, endpoint, now)
      .map((secret) => new Webhook(secret).sign(event.id, now, body))
      .join(' '),
  };
  try {
    const publicOnly = !ctx.config.PERENNIAL_ALLOW_PRIVATE_WEBHOOKS;
    const status = await post(new URL(endpoint.url), headers, body, publicOnly);
    if (status >= 200 && status < 300) return { kind: 'delivered' };
    return { kind: 'failed', reason: `The endpoint answered ${status}` };
  } catch (error) {
    return { kind: 'failed', reason: reasonOf(error) };
  }
}

/** Gives the status and hangs up: no redirect is followed and no body is read. */
function post(url: URL, headers: http.OutgoingHttpHeaders, body: string, publicOnly: boolean) {
  if (publicOnly && isPrivateLiteral(url)) throw new PrivateDestination();
  return new Promise<number>((resolve, reject) => {
    const options = {
      method: 'POST',
      headers,
      // A pooled socket would skip the look-up, and the check with it.
      agent: false,
      lookup: publicOnly ? lookUpPublic : undefined,
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * SECOND),
    };
    (url.protocol === 'https:' ? https : http)
      .request(url, options, (response) => {
        resolve(response.statusCode ?? 0);
        response.destroy();
      })
      .on('error', reject)
      .on('close', () => reject(new Error('Closed without an answer')))
      .end(body);
  });
}

function reasonOf(error: unknown): string {
  if (error instanceof PrivateDestination) return error.message;
  const { code = 'no answer' } = describeError(error);
  if (code === 'ABORT_ERR') return `The endpoint did not answer within ${TIMEOUT_SECONDS} seconds`;
  return `The endpoint could not be reached (${code})`;
}
