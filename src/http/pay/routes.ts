import { eq } from 'drizzle-orm';
import express, { Router, type ErrorRequestHandler, type Request, type Response } from 'express';
import { z } from 'zod';
import { changeCustomer } from '../../app/customers/customers';
import { continuePayment, continueRequest } from '../../app/payments/requests/actions';
import {
  findByPayToken,
  pageToFinish,
  payByLink,
  wasPaidByLink,
} from '../../app/subscriptions/pay-link/pay-link';
import { CHOICES, offerFor } from '../../app/subscriptions/pay-link/pay-offer';
import { readSubscription } from '../../app/subscriptions/record/locked-subscription';
import { settingsOf } from '../../app/tenants/settings';
import { waitsForCustomer } from '../../domain/payment-states';
import type { Context } from '../../platform/context/context';
import { load } from '../../platform/db/lookup';
import { customers, payments, tenants, type Customer, type Tenant } from '../../platform/db/schema';
import { parseInput } from '../../platform/input/validation';
import { asProblem } from '../requests/problem-details';
import { contextOf } from '../requests/request-context';
import { MAX_BODY_BYTES, screen } from '../requests/screen';
import { messagePage, pageHeaders, sendPage } from './layout';
import { needsPhone, offerPage, type OfferView } from './offer-page';
import { resultPage } from './result-page';

const payForm = z.object({
  choice: z.enum(CHOICES).optional(),
  amount: z.coerce.number().int().optional(),
  phone: z
    .string()
    .transform((text) => text.replace(/[\s().-]/g, ''))
    .optional(),
});

const WHOLE_PHONE_NUMBER = /^\+?\d{8,15}$/;

const PAID = messagePage('Nothing more to pay', 'Thank you, this has been paid. You can close this page.');
const NO_LINK = messagePage(
  'Nothing to pay here',
  'This link is no longer in use, most likely because the payment has been made. If you expected to pay, look for a more recent message with a new link.',
);
const NO_PAYMENT = messagePage('Payment not found', 'Check that the address is complete.');

const customerContext = (request: Request): Context => ({ ...contextOf(request), actor: 'customer' });
const payUrlOf = ({ config }: Context, token: string) => `${config.publicUrl}/pay/${token}`;
const returnUrlOf = ({ config }: Context, paymentId: string) => `${config.publicUrl}/return/${paymentId}`;
const localeOf = (merchant: Tenant, customer?: Customer) => customer?.locale ?? settingsOf(merchant).locale;

/** The path's secret. Anything that we cannot have made is read as one that matches nothing. */
const secretOf = ({ params }: Request): string => /^\w{1,64}$/.exec(String(params.secret))?.[0] ?? '';

async function viewOffer(ctx: Context, token: string): Promise<OfferView | undefined> {
  const found = await findByPayToken(ctx.db, token);
  if (!found) return undefined;
  const { row: subscription, now, settings } = await readSubscription(ctx.db, found.id);
  if (subscription.payToken !== token) return undefined;
  const [merchant, customer, offer] = await Promise.all([
    load(ctx.db, tenants, subscription.tenantId),
    load(ctx.db, customers, subscription.customerId),
    offerFor(ctx.db, subscription, settings, now),
  ]);
  const locale = localeOf(merchant, customer);
  return { url: payUrlOf(ctx, token), merchant, customer, subscription, locale, offer };
}

async function showOffer(request: Request, response: Response, status = 200, complaint?: string) {
  const [ctx, token] = [customerContext(request), secretOf(request)];
  const view = await viewOffer(ctx, token);
  if (view) return sendPage(response, status, offerPage(view, complaint));
  return (await wasPaidByLink(ctx.db, token))
    ? sendPage(response, 410, PAID)
    : sendPage(response, 404, NO_LINK);
}

async function pay(request: Request, response: Response) {
  const ctx = customerContext(request);
  screen(request.body);
  const form = parseInput(payForm, request.body ?? {});
  const view = await viewOffer(ctx, secretOf(request));
  if (!view) return showOffer(request, response);

  if ((form.choice ?? view.offer.choices[0]) === 'new' && needsPhone(view)) {
    const { phone = '' } = form;
    if (!WHOLE_PHONE_NUMBER.test(phone))
      return showOffer(request, response, 422, 'Enter your whole phone number, in digits.');
    await changeCustomer({ ...ctx, tenant: view.merchant }, view.customer.id, { phone });
  }

  const outcome = await payByLink(ctx, view.subscription, form);
  if (outcome.kind === 'settled') return sendPage(response, 200, { ...PAID, merchant: view.merchant });
  if (outcome.kind === 'payment')
    return response.redirect(303, pageToFinish(outcome.payment) ?? returnUrlOf(ctx, outcome.payment.id));
  const status = view.offer.obstacle === 'too_many_attempts' ? 429 : 409;
  return showOffer(
    request,
    response,
    status,
    'Something has changed. Please check the details and choose again.',
  );
}

/** Where a bank or a provider sends the browser back. */
async function comeBack(request: Request, response: Response) {
  const ctx = customerContext(request);
  const [found] = await ctx.db
    .select()
    .from(payments)
    .where(eq(payments.id, secretOf(request)));
  if (!found) return sendPage(response, 404, NO_PAYMENT);
  const payment = waitsForCustomer(found.status)
    ? await continuePayment(ctx, found, detailsOf(request))
    : found;
  if (payment.returnUrl) return response.redirect(303, payment.returnUrl);

  const { id, tenantId, customerId, payToken } = payment;
  const merchant = await load(ctx.db, tenants, tenantId);
  const customer = customerId ? await load(ctx.db, customers, customerId) : undefined;
  const stillOwed = payToken && (await findByPayToken(ctx.db, payToken));
  const page = resultPage({
    url: returnUrlOf(ctx, id),
    payment,
    locale: localeOf(merchant, customer),
    merchant: payToken ? merchant : undefined,
    payUrl: stillOwed ? payUrlOf(ctx, payToken) : undefined,
  });
  return sendPage(response, 200, page);
}

/** Of a field that is given twice, the last counts. */
function detailsOf({ query, body }: Request): Record<string, string> {
  const fields = [...Object.entries(query), ...Object.entries(body ?? {})];
  const details = Object.fromEntries(fields.map(([name, value]) => [name, [value].flat().at(-1)]));
  screen(details);
  return parseInput(continueRequest, { details }).details;
}

const answerWithPage: ErrorRequestHandler = (error, request, response, _next) => {
  const { status, message } = asProblem(contextOf(request), error);
  const page =
    status < 500
      ? messagePage('We could not read that request', message)
      : messagePage('Something went wrong', 'Please go back and try again. You will not be charged twice.');
  sendPage(response, status, page);
};

/** The pages that a merchant's customers see. */
export function customerPages({ config }: Context): Router {
  const headers = pageHeaders(config);
  const form = express.urlencoded({ limit: MAX_BODY_BYTES });
  return Router()
    .use(['/pay', '/return'], (_request, response, next) => {
      response.set(headers);
      next();
    })
    .get('/pay/:secret', (request, response) => showOffer(request, response))
    .post('/pay/:secret', form, pay)
    .get('/return/:secret', comeBack)
    .post('/return/:secret', form, comeBack)
    .use(answerWithPage);
}
