import type { Request, RequestHandler, Response } from 'express';
import { findPortalSession, portalLinkOf } from '../../../app/portal/sessions';
import { localeOf, portalUrlOf } from '../../../app/tenants/brand';
import type { TenantContext } from '../../../platform/context/context';
import { load } from '../../../platform/db/lookup';
import {
  customers,
  tenants,
  type Customer,
  type PortalSession,
  type Subscription,
} from '../../../platform/db/schema';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { admitForm, formToken, noSuchPage, secretOf } from '../forms/guard';
import { sendPage, type Page } from '../look/layout';
import { backLink, linkButton, messagePage } from '../look/parts';
import { greet, type BrandedReader } from '../look/reader';
import { customerContext } from '../pay/onward';

/** One request within a customer's portal. */
export interface Visit {
  request: Request;
  response: Response;
  ctx: TenantContext;
  reader: BrandedReader;
  session: PortalSession;
  customer: Customer;
  /** The portal's first page. It holds the secret. */
  home: string;
}

export type PortalHandler = (visit: Visit) => Promise<void> | void;

/** Admits a live link, and its own forms. */
export const inPortal =
  (handler: PortalHandler): RequestHandler =>
  async (request, response) => {
    const [system, secret] = [customerContext(request), secretOf(request)];
    const session = await findPortalSession(system.db, secret);
    if (!session) throw noSuchPage();
    const [tenant, customer] = await Promise.all([
      load(system.db, tenants, session.tenantId),
      load(system.db, customers, session.customerId),
    ]);
    const reader = greet(request, tenant, localeOf(tenant, customer));
    if (session.expiresAt <= new Date()) {
      const { expired, expiredText, another } = reader.words.signIn;
      const again = linkButton(portalUrlOf(system.config.publicUrl, tenant.id, reader.locale), another);
      return sendPage(response, 410, reader, messagePage(expired, expiredText, again));
    }
    if (request.method === 'POST') await admitForm(request);
    const ctx = { ...system, tenant };
    return handler({ request, response, ctx, reader, session, customer, home: portalLinkOf(ctx, secret) });
  };

export const show = ({ response, reader }: Visit, page: Page, status = 200): void =>
  sendPage(response, status, reader, page);

export const idOf = ({ request }: Visit): string => /^\w{1,64}$/.exec(String(request.params.id))?.[0] ?? '';

export const asked = ({ request }: Visit, name: string): string =>
  [request.query[name]].find((value) => typeof value === 'string') ?? '';

export const postForm = ({ request }: Visit, url: string, content: Content, style?: string): Html =>
  html`<form class="${style}" method="post" action="${url}">${formToken(secretOf(request))}${content}</form>`;

export const subscriptionUrl = ({ home }: Visit, { id }: Subscription, action: string): string =>
  `${home}/subscriptions/${id}/${action}`;

export const wayHome = ({ home, reader }: Visit): Html => backLink(home, reader.words.portal.back);
