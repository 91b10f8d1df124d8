import { apiKeys } from '../../../platform/db/schema';
import {
  apiKeyResource,
  createApiKey,
  expireApiKey,
  expiry,
  newApiKey,
  presentApiKey,
} from '../../../app/tenants/api-keys';
import { listAndGet } from '../collections';
import { route } from '../route';

export const apiKeyRoutes = [
  route({
    method: 'post',
    path: '/api_keys',
    name: 'createApiKey',
    summary: 'Create another API key, and show its secret this once',
    status: 201,
    body: newApiKey,
    answer: apiKeyResource,
    handle: (ctx, { body }) => createApiKey(ctx, body),
  }),
  ...listAndGet({
    path: '/api_keys',
    names: ['ApiKey', 'ApiKeys'],
    table: apiKeys,
    resource: apiKeyResource,
    present: presentApiKey,
  }),
  route({
    method: 'post',
    path: '/api_keys/:id/expire',
    name: 'expireApiKey',
    summary: 'Revoke an API key, now or after an overlap',
    body: expiry,
    answer: apiKeyResource,
    handle: async (ctx, { id, body }) => presentApiKey(await expireApiKey(ctx, id, body.in_seconds)),
  }),
];
