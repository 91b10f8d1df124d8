import { deliveryResource, presentDelivery, resendDelivery } from '../../../app/deliveries/deliveries';
import {
  changeEndpoint,
  createEndpoint,
  deleteEndpoint,
  endpointChange,
  endpointResource,
  newEndpoint,
  presentEndpoint,
  rotateSecret,
  secretRotation,
} from '../../../app/deliveries/endpoints';
import {
  changeTemplate,
  NO_OVERRIDES,
  previewResource,
  previewTemplate,
  showTemplate,
  templateChange,
  templateQuery,
  templateResource,
} from '../../../app/deliveries/templates';
import { CUSTOMER_NOTICES, deliveries, webhookEndpoints } from '../../../platform/db/schema';
import { listAndGet, listOf } from '../collections';
import { route } from '../route';

const endpointRoutes = [
  route({
    method: 'post',
    path: '/webhook_endpoints',
    name: 'createWebhookEndpoint',
    summary: 'Have events sent to a URL',
    status: 201,
    body: newEndpoint,
    answer: endpointResource,
    handle: (ctx, { body }) => createEndpoint(ctx, body),
  }),
  ...listAndGet({
    path: '/webhook_endpoints',
    names: ['WebhookEndpoint', 'WebhookEndpoints'],
    table: webhookEndpoints,
    resource: endpointResource,
    present: presentEndpoint,
  }),
  route({
    method: 'patch',
    path: '/webhook_endpoints/:id',
    name: 'updateWebhookEndpoint',
    summary: 'Change, disable or enable an endpoint',
    body: endpointChange,
    answer: endpointResource,
    handle: (ctx, { id, body }) => changeEndpoint(ctx, id, body),
  }),
  route({
    method: 'post',
    path: '/webhook_endpoints/:id/rotate_secret',
    name: 'rotateWebhookSecret',
    summary: 'Make a new secret, while the old one goes on signing for a time',
    body: secretRotation,
    answer: endpointResource,
    handle: (ctx, { id, body }) => rotateSecret(ctx, id, body),
  }),
  route({
    method: 'delete',
    path: '/webhook_endpoints/:id',
    name: 'deleteWebhookEndpoint',
    summary: 'Delete an endpoint',
    answer: endpointResource,
    handle: (ctx, { id }) => deleteEndpoint(ctx, id),
  }),
];

const deliveryRoutes = [
  ...listAndGet({
    path: '/deliveries',
    names: ['Delivery', 'Deliveries'],
    table: deliveries,
    resource: deliveryResource,
    present: presentDelivery,
    filters: {
      status: deliveries.status,
      channel: deliveries.channel,
      type: deliveries.eventType,
      event: deliveries.eventId,
      subject: deliveries.subjectId,
      subscription: deliveries.subscriptionId,
      webhook_endpoint: deliveries.endpointId,
    },
  }),
  route({
    method: 'post',
    path: '/deliveries/:id/resend',
    name: 'resendDelivery',
    summary: 'Send a webhook or an e-mail again',
    answer: deliveryResource,
    handle: async (ctx, { id }) => presentDelivery(await resendDelivery(ctx, id)),
  }),
];

const templateRoutes = [
  route({
    method: 'get',
    path: '/email_templates',
    name: 'listEmailTemplates',
    summary: 'List e-mail templates',
    answer: listOf(templateResource),
    handle: async (ctx) => ({
      data: await Promise.all(CUSTOMER_NOTICES.map((notice) => showTemplate(ctx, notice))),
      has_more: false,
    }),
  }),
  route({
    method: 'get',
    path: '/email_templates/:id',
    name: 'getEmailTemplate',
    summary: 'Get the template of one notice',
    query: templateQuery,
    answer: templateResource,
    handle: (ctx, { id, query }) => showTemplate(ctx, id, query.locale),
  }),
  route({
    method: 'patch',
    path: '/email_templates/:id',
    name: 'updateEmailTemplate',
    summary: 'Put a notice in your own words',
    body: templateChange,
    answer: templateResource,
    handle: (ctx, { id, body }) => changeTemplate(ctx, id, body),
  }),
  route({
    method: 'delete',
    path: '/email_templates/:id',
    name: 'resetEmailTemplate',
    summary: 'Go back to the default wording',
    answer: templateResource,
    handle: (ctx, { id }) => changeTemplate(ctx, id, NO_OVERRIDES),
  }),
  route({
    method: 'post',
    path: '/email_templates/:id/preview',
    name: 'previewEmailTemplate',
    summary: 'Fill in a template, or a draft of one, with example values',
    body: templateChange,
    query: templateQuery,
    answer: previewResource,
    handle: (ctx, { id, body, query }) => previewTemplate(ctx, id, body, query.locale),
  }),
];

export const notificationRoutes = [...endpointRoutes, ...deliveryRoutes, ...templateRoutes];
