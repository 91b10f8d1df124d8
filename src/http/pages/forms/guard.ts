import { createHmac } from 'node:crypto';
import type { Request } from 'express';
import { Problem } from '../../../platform/errors/problems';
import { randomToken } from '../../../platform/keys/ids';
import { sameSecret } from '../../../platform/keys/same-secret';
import { html, type Html } from '../../../platform/markup/html';
import { contextOf } from '../../requests/request-context';
import { screenBody } from '../../requests/screen';

/** The path's secret. Anything that we cannot have made is read as one that matches nothing. */
export const secretOf = ({ params }: Request): string => /^\w{1,64}$/.exec(String(params.secret))?.[0] ?? '';

/** Well past what any field takes, so that a text which is cut here is still refused as too long. */
const LONGEST_TYPED = 4096;

/** What the form gave for a field: nothing, if it gave several. */
export function typed({ body }: Request, name: string): string {
  const value: unknown = body?.[name];
  return typeof value === 'string' ? value.trim().slice(0, LONGEST_TYPED) : '';
}

export const hidden = (name: string, value: string | number): Html =>
  html`<input type="hidden" name="${name}" value="${value}" />`;

const signed = (secret: string, nonce: string) =>
  `${nonce}.${createHmac('sha256', secret).update(nonce).digest('base64url')}`;

/** Shows that a form came from a page served to this link, and tells it from every other such form. */
export const formToken = (secret: string): Html => hidden('token', signed(secret, randomToken(16)));

const forged = () => new Problem(403, 'forged_form', 'This form came from another site.');

/** Under our referrer policy, a browser gives our own forms' origin as `null`. */
export function refuseOtherSites(request: Request): void {
  const ours = ['null', new URL(contextOf(request).config.publicUrl).origin];
  const site = request.get('sec-fetch-site');
  if (site ? site !== 'same-origin' : !ours.includes(request.get('origin') ?? 'null')) throw forged();
}

/** Comes before anything else reads a form. */
export async function admitForm(request: Request): Promise<void> {
  refuseOtherSites(request);
  const token = typed(request, 'token');
  if (!sameSecret(token, signed(secretOf(request), token.split('.')[0] ?? ''))) throw forged();
  await screenBody(request.body);
}

export const noSuchPage = (): Problem => new Problem(404, 'unknown_route', 'There is no such page.');
