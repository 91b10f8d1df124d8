import { STATUS_CODES } from 'node:http';
import { Router, type ErrorRequestHandler, type RequestHandler } from 'express';
import { contentSecurityPolicy } from 'helmet';
import { readForms } from '../requests/forms';
import { asProblem } from '../requests/problem-details';
import { contextOf } from '../requests/request-context';
import { html } from '../../platform/markup/html';
import { Problem } from '../../platform/errors/problems';
import { LOGO, STYLESHEET } from './assets';
import { refuseForgery } from './cookie';
import { onItsOwn } from './layout';
import { signInRoutes } from './sign-in';
import { SITE } from './site';
import { show, signedIn, visitorOf } from './visit';

export const MAX_FORM_BYTES = 16 * 1024;

/** The console has no script at all. */
const policy = contentSecurityPolicy({
  useDefaults: false,
  directives: {
    defaultSrc: "'none'",
    styleSrc: "'self'",
    imgSrc: "'self'",
    formAction: "'self'",
    frameAncestors: "'none'",
    baseUri: "'none'",
  },
});

const guard: RequestHandler = (request, response, next) => {
  response.set('Cache-Control', 'no-store');
  if (request.method === 'POST') refuseForgery(request);
  next();
};

export function consoleRoutes(): Router {
  const router = Router().use('/console', policy, readForms(MAX_FORM_BYTES), guard);
  for (const { url, extension, content } of [STYLESHEET, LOGO]) {
    router.get(url, (_, response) =>
      response.set('Cache-Control', 'max-age=31536000, immutable').type(extension).send(content),
    );
  }
  router.use(signInRoutes());
  for (const { path, as, get, post } of SITE) {
    router.get(`/console${path}`, signedIn(as, get));
    if (post) router.post(`/console${path}`, signedIn(as, post));
  }
  return router.use('/console', noSuchPage, showError);
}

const noSuchPage: RequestHandler = () => {
  throw new Problem(404, 'unknown_route', 'The console has no such page.');
};

const showError: ErrorRequestHandler = async (error, request, response, _next) => {
  const ctx = contextOf(request);
  const { status, message } = asProblem(ctx, error);
  const title = STATUS_CODES[status] ?? 'Error';
  const body = html`<div class="empty">
    <h1>${title}</h1>
    <p>${status < 500 ? message : `Something failed on our side. The log has it under ${ctx.requestId}.`}</p>
    <a class="button" href="/console">Go to the overview</a>
  </div>`;
  // The shell needs the database, which may be what failed.
  const visitor = status < 500 && (await visitorOf(request));
  if (visitor) await show(response, visitor, { title, status, body });
  else response.status(status).send(onItsOwn(title, body).markup);
};
