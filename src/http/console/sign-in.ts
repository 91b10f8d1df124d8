import { Router, type RequestHandler, type Response } from 'express';
import { LINK_MINUTES, ownerOfLink, redeemLink, requestSignInLinks } from '../../app/members/sign-in-links';
import { authenticate } from '../../app/tenants/api-keys';
import * as field from '../../platform/input/fields';
import { html, type Content, type Html } from '../../platform/markup/html';
import { contextOf } from '../requests/request-context';
import { csrfFor, setToken, tokenOf } from './cookie';
import { onItsOwn } from './layout';
import { facts, link, notice } from './parts/blocks';
import { hidden } from './parts/forms';
import { closeSession, newToken, openSession } from './sessions';
import { capitalized } from './words';

const HOME = '/console';
const SPENT = 'That link has been used, or has expired. Ask for another.';

/** Only a page of the console, so that a crafted link cannot send someone elsewhere. */
const destination = (next: unknown) =>
  typeof next === 'string' && /^\/console[/?][\w/?=&%.+-]{0,500}$/.test(next) ? next : HOME;

/** `body` gets the hidden fields that its forms need. */
function showAlone(response: Response, next: unknown, body: (guard: Content) => Html): void {
  const token = tokenOf(response.req) ?? newToken();
  const guard = hidden({ csrf: csrfFor(token), next: destination(next) });
  setToken(response, token).send(onItsOwn('Sign in', body(guard)).markup);
}

function showForms(response: Response, next: unknown, error?: string): void {
  const canMail = contextOf(response.req).config.PERENNIAL_SMTP_URL;
  const byMail = (guard: Content) =>
    html`<form method="post" action="/console/sign-in/email">
      ${guard}
      <label class="field"
        >E-mail address <input name="email" inputmode="email" autocomplete="email" required autofocus
      /></label>
      <button class="button primary">E-mail me a link</button>
    </form>`;
  const noMail = html`<p class="muted">
    This installation has no mail server. Members get their link from <code>perennial member link</code>.
  </p>`;
  showAlone(
    response,
    next,
    (guard) =>
      html`<h1>Sign in to the console</h1>
        ${error && notice('bad', error)} ${canMail ? byMail(guard) : noMail}
        <p class="divider">or</p>
        <form method="post" action="/console/sign-in">
          ${guard}
          <label class="field"
            >API key
            <input name="key" type="password" placeholder="prn_…" autocomplete="current-password" required />
          </label>
          <button class="button">Sign in</button>
        </form>
        <p class="muted">
          <code>perennial dev</code> and <code>perennial tenant create</code> print a key.
        </p>`,
  );
}

async function enter(response: Response, owner: Parameters<typeof openSession>[1]): Promise<void> {
  const { req: request } = response;
  const ctx = contextOf(request);
  await closeSession(ctx, tokenOf(request) ?? '');
  setToken(response, await openSession(ctx, owner)).redirect(303, destination(request.body.next));
}

const signInWithKey: RequestHandler = async (request, response) => {
  const { key, next } = request.body;
  const match = await authenticate(contextOf(request), String(key).trim());
  if (!match) return showForms(response.status(401), next, 'That key is not valid, or it has expired.');
  await enter(response, { apiKeyId: match.keyId });
};

const askForLink: RequestHandler = (request, response) => {
  const ctx = contextOf(request);
  const { data: email } = field.email.safeParse(request.body.email);
  const next = destination(request.body.next);
  if (!email) return showForms(response.status(400), next, 'That is not an e-mail address.');
  if (!ctx.config.PERENNIAL_SMTP_URL) return showForms(response.status(409), next, 'No link can be sent.');
  requestSignInLinks(ctx, email, next === HOME ? undefined : next);
  showAlone(
    response,
    next,
    () =>
      html`<h1>Check your e-mail</h1>
        <p>
          If <strong>${email}</strong> is a member, a link is on its way. It works once, for ${LINK_MINUTES}
          minutes.
        </p>
        ${link('/console/sign-in', 'Use another address', 'button')}`,
  );
};

/** Opening a link only asks, since mail scanners open every link. */
const confirmLink: RequestHandler = async (request, response) => {
  const { token, next } = request.query;
  const owner = await ownerOfLink(contextOf(request).db, String(token));
  if (!owner) return showForms(response.status(401), next, SPENT);
  const { member, tenant } = owner;
  showAlone(
    response,
    next,
    (guard) =>
      html`<h1>Sign in to ${tenant.name}</h1>
        ${facts([
          ['As', member.email],
          ['Role', capitalized(member.role)],
          ['Mode', tenant.live ? 'Live' : 'Test'],
        ])}
        <form method="post" action="/console/sign-in/link">
          ${guard} ${hidden({ token: String(token) })}
          <button class="button primary" autofocus>Sign in</button>
        </form>`,
  );
};

const signInWithLink: RequestHandler = async (request, response) => {
  const member = await redeemLink(contextOf(request), String(request.body.token));
  if (!member) return showForms(response.status(401), request.body.next, SPENT);
  await enter(response, { memberId: member.id });
};

const signOut: RequestHandler = async (request, response) => {
  await closeSession(contextOf(request), tokenOf(request) ?? '');
  setToken(response, newToken()).redirect(303, '/console/sign-in');
};

export const signInRoutes = (): Router =>
  Router()
    .get('/console/sign-in', (request, response) => showForms(response, request.query.next))
    .post('/console/sign-in', signInWithKey)
    .post('/console/sign-in/email', askForLink)
    .get('/console/sign-in/link', confirmLink)
    .post('/console/sign-in/link', signInWithLink)
    .post('/console/sign-out', signOut);
