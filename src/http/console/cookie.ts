import { createHmac } from 'node:crypto';
import type { CookieOptions, Request, Response } from 'express';
import { contextOf } from '../requests/request-context';
import { Problem } from '../../platform/errors/problems';
import { sameSecret } from '../../platform/keys/same-secret';

// The cookie holds a random token: a session's once signed in, and before that one that only guards the sign-in form.

const NAME = 'perennial_console';
const IN_HEADER = new RegExp(`(?:^|;) *${NAME}=(\\w+)`);

const optionsFor = (request: Request): CookieOptions => ({
  path: '/console',
  httpOnly: true,
  sameSite: 'lax',
  secure: contextOf(request).config.publicUrl.startsWith('https:'),
});

export const tokenOf = (request: Request): string | undefined =>
  IN_HEADER.exec(request.get('cookie') ?? '')?.[1];
export const setToken = (response: Response, token: string): Response =>
  response.cookie(NAME, token, optionsFor(response.req));

/** What a form must carry to show that it came from a page served to this cookie. */
export const csrfFor = (token: string): string =>
  createHmac('sha256', token).update('csrf').digest('base64url');

export function refuseForgery(request: Request): void {
  const token = tokenOf(request);
  // A neighbouring subdomain can plant a cookie, but cannot make the browser lie in this header.
  const site = request.get('sec-fetch-site') ?? 'same-origin';
  if (token && site === 'same-origin' && sameSecret(String(request.body?.csrf), csrfFor(token))) return;
  throw new Problem(
    403,
    'forged_form',
    'This form has expired or came from another site. Nothing was changed. Open the page again.',
  );
}
