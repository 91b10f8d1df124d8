import { eq } from 'drizzle-orm';
import { createCheckout, newCheckout } from '../../../app/checkouts/create';
import { expireIfDue } from '../../../app/checkouts/ending';
import { checkoutResource, presentCheckout } from '../../../app/checkouts/records';
import {
  createPortalSession,
  portalSessionRequest,
  portalSessionResource,
  presentPortalSession,
} from '../../../app/portal/sessions';
import { checkouts, portalSessions } from '../../../platform/db/schema';
import { listAndGet } from '../collections';
import { route, type Route } from '../route';

const checkoutReads = listAndGet({
  path: '/checkouts',
  names: ['Checkout', 'Checkouts'],
  table: checkouts,
  resource: checkoutResource,
  present: (checkout, { config }) => presentCheckout(config, checkout),
  filters: {
    customer: checkouts.customerId,
    subscription: checkouts.subscriptionId,
    status: checkouts.status,
  },
}).map((read): Route => ({
  ...read,
  handle: async (ctx, request) => {
    await expireIfDue(ctx, eq(checkouts.tenantId, ctx.tenant.id));
    return read.handle(ctx, request);
  },
}));

export const pageRoutes = [
  route({
    method: 'post',
    path: '/checkouts',
    name: 'createCheckout',
    summary: 'Make a link where a customer buys a subscription',
    status: 201,
    body: newCheckout,
    answer: checkoutResource,
    handle: async (ctx, { body }) => presentCheckout(ctx.config, await createCheckout(ctx, body)),
  }),
  ...checkoutReads,
  route({
    method: 'post',
    path: '/portal_sessions',
    name: 'createPortalSession',
    summary: "Make a link to a customer's portal",
    status: 201,
    body: portalSessionRequest,
    answer: portalSessionResource,
    handle: async (ctx, { body }) => {
      const { session, url } = await createPortalSession(ctx, body);
      return presentPortalSession(session, url);
    },
  }),
  ...listAndGet({
    path: '/portal_sessions',
    names: ['PortalSession', 'PortalSessions'],
    table: portalSessions,
    resource: portalSessionResource,
    present: (session) => presentPortalSession(session),
    filters: { customer: portalSessions.customerId },
  }),
];
