import type { Request, Response } from 'express';
import { endPortalSession } from '../../../app/portal/sessions';
import { requestLink } from '../../../app/portal/sign-in';
import { localeOf, portalUrlOf } from '../../../app/tenants/brand';
import { rowsWithId } from '../../../platform/db/lookup';
import { tenants } from '../../../platform/db/schema';
import * as field from '../../../platform/input/fields';
import { html } from '../../../platform/markup/html';
import { screenBody } from '../../requests/screen';
import { EMAIL_INPUT, input } from '../forms/controls';
import { noSuchPage, refuseOtherSites, secretOf, typed } from '../forms/guard';
import { sendPage, type Page } from '../look/layout';
import { messagePage } from '../look/parts';
import { browserLocale, greet, type Reader } from '../look/reader';
import { customerContext } from '../pay/onward';
import type { PortalHandler } from './visit';

async function arrive(request: Request) {
  const system = customerContext(request);
  const [tenant] = await rowsWithId(system.db, tenants, secretOf(request));
  if (!tenant) throw noSuchPage();
  const locale =
    field.locale.safeParse(request.query.locale).data ?? browserLocale(request) ?? localeOf(tenant);
  const url = portalUrlOf(system.config.publicUrl, tenant.id, locale);
  return { ctx: { ...system, tenant }, reader: greet(request, tenant, locale), url };
}

function signInPage({ words }: Reader, url: string, mistyped?: string): Page {
  const say = words.signIn;
  const address = input({
    name: 'email',
    label: words.details.labels.email,
    value: mistyped,
    fault: mistyped !== undefined && words.details.invalid,
    more: [EMAIL_INPUT, ' required'],
  });
  const form = html`<form method="post" action="${url}">${address}<button>${say.send}</button></form>`;
  return messagePage(say.title, say.text, form);
}

export async function askForAddress(request: Request, response: Response) {
  const { reader, url } = await arrive(request);
  const { sent, sentText } = reader.words.signIn;
  sendPage(
    response,
    200,
    reader,
    'sent' in request.query ? messagePage(sent, sentText) : signInPage(reader, url),
  );
}

export async function mailLink(request: Request, response: Response) {
  const { ctx, reader, url } = await arrive(request);
  refuseOtherSites(request);
  await screenBody(request.body);
  const address = typed(request, 'email');
  if (!field.email.safeParse(address).success)
    return sendPage(response, 422, reader, signInPage(reader, url, address));
  requestLink(ctx, address);
  response.redirect(303, `${url}&sent`);
}

export const signOut: PortalHandler = async ({ ctx, session, response, reader }) => {
  await endPortalSession(ctx, session);
  response.redirect(
    303,
    session.returnUrl ?? portalUrlOf(ctx.config.publicUrl, ctx.tenant.id, reader.locale),
  );
};
