import {
  changeEndpoint,
  createEndpoint,
  deleteEndpoint,
  endpointChange,
  newEndpoint,
  rotateSecret,
  secretRotation,
} from '../../../app/deliveries/endpoints';
import { EVENT_TYPES } from '../../../domain/event-types';
import { webhookEndpoints, type WebhookEndpoint } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { facts } from '../parts/blocks';
import { someOf, toggle } from '../parts/choices';
import { numeric, text } from '../parts/fields';
import { action, plainForm } from './action';
import type { Outcome } from './form';

const WEBHOOKS_PAGE = '/console/settings/webhooks';

const ofAnEndpoint = {
  collection: 'webhook_endpoints',
  section: 'Settings',
  table: webhookEndpoints,
  records: 'webhook_endpoint',
  back: () => WEBHOOKS_PAGE,
} as const;

const url = (endpoint?: WebhookEndpoint) =>
  text('url', 'URL', endpoint?.url, { required: true, placeholder: 'https://…' });
const events = (endpoint?: WebhookEndpoint) =>
  someOf(
    'events',
    'Only these events',
    EVENT_TYPES.map((type) => [type, type]),
    endpoint?.eventTypes ?? [],
    { blank: null, hint: 'With none ticked, it gets every type, future ones included.' },
  );

const showSecret = ({ secret = '' }: { secret?: string }): Outcome => ({
  reveal: {
    title: 'Its signing secret',
    value: secret,
    note: 'Your program checks each webhook with it. Keep it now: it is not shown again.',
  },
});

export const addEndpoint = plainForm({
  ...ofAnEndpoint,
  path: '/webhook_endpoints/new',
  as: 'post /webhook_endpoints',
  back: WEBHOOKS_PAGE,
  fields: () => [url(), events()],
  ask: () => ({ title: 'Add an endpoint', button: 'Add endpoint', wide: true }),
  perform: (ctx, _, values) => createEndpoint(ctx, parseInput(newEndpoint, values)),
  outcome: showSecret,
});

export const editEndpoint = action({
  ...ofAnEndpoint,
  verb: 'edit',
  as: 'patch /webhook_endpoints/:id',
  done: 'saved',
  fields: (endpoint) => [url(endpoint), toggle('enabled', 'Enabled', endpoint.enabled), events(endpoint)],
  ask: () => ({ title: 'Edit this endpoint', button: 'Save', wide: true }),
  perform: (ctx, { id }, values) => changeEndpoint(ctx, id, parseInput(endpointChange, values)),
});

export const rotateEndpoint = action({
  ...ofAnEndpoint,
  verb: 'rotate',
  as: 'post /webhook_endpoints/:id/rotate_secret',
  fields: () => [
    numeric('overlap_hours', 'Hours that the old secret goes on signing', 24, { required: true }),
  ],
  ask: (_, endpoint) => ({
    title: 'Make a new signing secret?',
    body: facts([['Endpoint', endpoint.url]]),
    button: 'Make a new secret',
  }),
  perform: (ctx, { id }, values) => rotateSecret(ctx, id, parseInput(secretRotation, values)),
  outcome: showSecret,
});

export const dropEndpoint = action({
  ...ofAnEndpoint,
  verb: 'delete',
  as: 'delete /webhook_endpoints/:id',
  done: 'removed',
  ask: (_, endpoint) => ({
    title: 'Delete this endpoint?',
    body: [facts([['Endpoint', endpoint.url]]), html`<p>It is sent nothing more.</p>`],
    button: 'Delete endpoint',
    danger: true,
  }),
  perform: (ctx, { id }) => deleteEndpoint(ctx, id),
});
