import type { Request, RequestHandler, Response } from 'express';
import { contextOf } from '../requests/request-context';
import { screen } from '../requests/screen';
import { countOpenAttention } from '../../app/reports/attention';
import type { TenantContext } from '../../platform/context/context';
import { csrfFor, tokenOf } from './cookie';
import { inShell, type Screen } from './layout';
import { resumeSession } from './sessions';

/** A signed-in request. */
export interface Visit {
  ctx: TenantContext;
  id: string;
  /** The query, or the form of a POST, screened and without its blank fields. */
  input: Record<string, unknown>;
  csrf: string;
}

export type Serve = (visit: Visit) => Promise<Screen | { redirect: string }>;

export async function sessionOf(request: Request): Promise<Pick<Visit, 'ctx' | 'csrf'> | undefined> {
  const token = tokenOf(request);
  if (!token) return undefined;
  const ctx = await resumeSession(contextOf(request), token);
  return ctx && { ctx, csrf: csrfFor(token) };
}

export const signedIn =
  (serve: Serve): RequestHandler =>
  async (request, response) => {
    const session = await sessionOf(request);
    if (!session) {
      const back = request.path === '/console' ? '' : `?next=${encodeURIComponent(request.originalUrl)}`;
      return response.redirect(303, `/console/sign-in${back}`);
    }
    const id = String(request.params.id ?? '');
    screen({ id });
    const reply = await serve({ ...session, id, input: inputOf(request) });
    return 'redirect' in reply ? response.redirect(303, reply.redirect) : show(response, session, reply);
  };

export async function show(
  response: Response,
  { ctx, csrf }: Pick<Visit, 'ctx' | 'csrf'>,
  page: Screen,
): Promise<void> {
  const openAttention = await countOpenAttention(ctx.db, ctx.tenant.id);
  if (page.refresh) response.set('Refresh', '2');
  response.status(page.status ?? 200).send(inShell(page, { tenant: ctx.tenant, csrf, openAttention }).markup);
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
