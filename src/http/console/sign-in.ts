import type { RequestHandler, Response } from 'express';
import { contextOf } from '../requests/request-context';
import { html } from '../../platform/markup/html';
import { authenticate } from '../../app/tenants/api-keys';
import { csrfFor, setToken, tokenOf } from './cookie';
import { onItsOwn } from './layout';
import { notice } from './parts/blocks';
import { hidden } from './parts/forms';
import { closeSession, newToken, openSession } from './sessions';

/** Only a page of the console, so that a crafted link cannot send someone elsewhere. */
const destination = (next: unknown) =>
  typeof next === 'string' && /^\/console[/?][\w/?=&%.+-]*$/.test(next) ? next : '/console';

function showForm(response: Response, next: unknown, error?: string): void {
  const token = tokenOf(response.req) ?? newToken();
  const form = html`<h1>Sign in to the console</h1>
    ${error && notice('bad', error)}
    <form method="post" action="/console/sign-in">
      ${hidden({ csrf: csrfFor(token), next: destination(next) })}
      <label class="field"
        >API key
        <input
          name="key"
          type="password"
          placeholder="prn_…"
          autocomplete="current-password"
          required
          autofocus
      /></label>
      <button class="button primary">Sign in</button>
    </form>
    <p class="muted"><code>perennial dev</code> and <code>perennial tenant create</code> print a key.</p>`;
  setToken(response, token).send(onItsOwn('Sign in', form).markup);
}

export const signInForm: RequestHandler = (request, response) => showForm(response, request.query.next);

export const signIn: RequestHandler = async (request, response) => {
  const ctx = contextOf(request);
  const { key, next } = request.body;
  const match = await authenticate(ctx, String(key).trim());
  if (!match) return showForm(response.status(401), next, 'That key is not valid, or it has expired.');
  await closeSession(ctx, tokenOf(request) ?? '');
  setToken(response, await openSession(ctx, { apiKeyId: match.keyId })).redirect(303, destination(next));
};

export const signOut: RequestHandler = async (request, response) => {
  await closeSession(contextOf(request), tokenOf(request) ?? '');
  setToken(response, newToken()).redirect(303, '/console/sign-in');
};
