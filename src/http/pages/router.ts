import { Router, type ErrorRequestHandler } from 'express';
import type { Problem } from '../../platform/errors/problems';
import { readForms } from '../requests/forms';
import { asProblem } from '../requests/problem-details';
import { contextOf } from '../requests/request-context';
import { MAX_BODY_BYTES } from '../requests/screen';
import { showCheckout, submitCheckout } from './checkout/handlers';
import { comeBack } from './come-back';
import { noSuchPage } from './forms/guard';
import { PRIVATE, sendPage, type Page } from './look/layout';
import { messagePage } from './look/parts';
import { readerOf, type Reader } from './look/reader';
import { pay, showOffer } from './pay/pay';
import { portalPages } from './portal/routes';

const PATHS = ['/pay', '/return', '/checkout', '/portal'];

/** The pages that a merchant's customers see. */
export function customerPages(): Router {
  return Router()
    .use(PATHS, (_request, response, next) => {
      response.set(PRIVATE);
      next();
    })
    .use(PATHS, readForms(MAX_BODY_BYTES))
    .get('/pay/:secret', (request, response) => showOffer(request, response))
    .post('/pay/:secret', pay)
    .get('/return/:secret', comeBack)
    .post('/return/:secret', comeBack)
    .get('/checkout/:secret', showCheckout)
    .post('/checkout/:secret', submitCheckout)
    .use(portalPages())
    .use(PATHS, () => {
      throw noSuchPage();
    })
    .use(answerWithPage);
}

const answerWithPage: ErrorRequestHandler = (error, request, response, _next) => {
  const problem = asProblem(contextOf(request), error);
  const reader = readerOf(request);
  sendPage(response, problem.status, reader, errorPage(reader, problem));
};

/** A problem's own message is for a programmer, and in English. */
function errorPage({ words: { errors }, brand }: Reader, { status, code }: Problem): Page {
  if (status >= 500) return messagePage(errors.failed, errors.notTwice);
  if (status === 404) return messagePage(errors.notFound, errors.checkAddress);
  if (status === 429 && brand) return messagePage(errors.failed, errors.tooMany(brand.name));
  if (code === 'card_number_refused') return messagePage(errors.unreadable, errors.cardNumber);
  return messagePage(errors.unreadable, code === 'forged_form' ? errors.forged : errors.goBack);
}
