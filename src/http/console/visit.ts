import type { Request, RequestHandler, Response } from 'express';
import { contextOf } from '../requests/request-context';
import { screen } from '../requests/screen';
import { countOpenAttention } from '../../app/reports/attention';
import { checkAllowed, may, type Operation } from '../../app/members/permissions';
import { sendFile, type Download } from '../requests/send-file';
import { csrfFor, tokenOf } from './cookie';
import { inShell, type Screen } from './layout';
import { resumeSession, type Session } from './sessions';

interface Visitor extends Session {
  csrf: string;
  /** Whether to offer a link or a button. The page behind it checks for itself. */
  can(operation: Operation): boolean;
}

/** A signed-in request. */
export interface Visit extends Visitor {
  id: string;
  /** The query, or the form of a POST, screened and without its blank fields. */
  input: Record<string, unknown>;
}

export type Serve = (
  visit: Visit,
) => Promise<Screen | { redirect: string } | { download: Download; mediaType: string }>;

/** An address under `/console`. It is open to the roles that may call the API's operation `as`. */
export interface Page {
  path: string;
  as: Operation;
  get: Serve;
  post?: Serve;
}

export async function visitorOf(request: Request): Promise<Visitor | undefined> {
  const token = tokenOf(request);
  if (!token) return undefined;
  const session = await resumeSession(contextOf(request), token);
  return session && { ...session, csrf: csrfFor(token), can: (operation) => may(session.role, operation) };
}

export const signedIn =
  (operation: Operation, serve: Serve): RequestHandler =>
  async (request, response) => {
    const visitor = await visitorOf(request);
    if (!visitor) {
      const back = request.path === '/console' ? '' : `?next=${encodeURIComponent(request.originalUrl)}`;
      return response.redirect(303, `/console/sign-in${back}`);
    }
    checkAllowed(visitor.role, operation);
    const id = String(request.params.id ?? '');
    screen({ id });
    const reply = await serve({ ...visitor, id, input: inputOf(request) });
    if ('redirect' in reply) return response.redirect(303, reply.redirect);
    return 'download' in reply
      ? sendFile(response, reply.mediaType, reply.download)
      : show(response, visitor, reply);
  };

export async function show(response: Response, { ctx, ...visitor }: Visitor, page: Screen): Promise<void> {
  const openAttention = await countOpenAttention(ctx.db, ctx.tenant.id);
  if (page.refresh) response.set('Refresh', '2');
  response
    .status(page.status ?? 200)
    .send(inShell(page, { ...visitor, tenant: ctx.tenant, openAttention }).markup);
}

function inputOf(request: Request): Visit['input'] {
  const { csrf: _checked, ...fields }: Visit['input'] =
    request.method === 'POST' ? request.body : request.query;
  screen(fields);
  const trimmed = Object.entries(fields).map(([name, value]) => [
    name,
    typeof value === 'string' ? value.trim() : value,
  ]);
  return Object.fromEntries(trimmed.filter(([, value]) => value !== ''));
}
