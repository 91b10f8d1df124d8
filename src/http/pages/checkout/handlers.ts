import type { Request, Response } from 'express';
import { buy } from '../../../app/checkouts/buy';
import { findCheckout } from '../../../app/checkouts/ending';
import { enter } from '../../../app/checkouts/enter';
import { quoteOf } from '../../../app/checkouts/quote';
import { checkoutUrlOf, latestAttempt } from '../../../app/checkouts/records';
import { isWaiting } from '../../../app/subscriptions/pay-link/pay-offer';
import { localeOf } from '../../../app/tenants/brand';
import { isOpen } from '../../../domain/payment-states';
import { load } from '../../../platform/db/lookup';
import { customers, tenants } from '../../../platform/db/schema';
import { Problem } from '../../../platform/errors/problems';
import { browserOf } from '../forms/browser-data';
import { detailsIn } from '../forms/details-fields';
import { admitForm, noSuchPage, secretOf, typed } from '../forms/guard';
import { sendPage, type Page } from '../look/layout';
import { heading, linkButton, messagePage, SPINNER, TICK } from '../look/parts';
import { browserLocale, greet } from '../look/reader';
import { customerContext, sendOnAndBack } from '../pay/onward';
import { busyNotice, explainFailure } from '../pay/result-page';
import { checkoutPage, type Complaints } from './form-page';

async function arrive(request: Request) {
  const system = customerContext(request);
  const checkout = await findCheckout(system, secretOf(request));
  if (!checkout) throw noSuchPage();
  const tenant = await load(system.db, tenants, checkout.tenantId);
  const customer = checkout.customerId ? await load(system.db, customers, checkout.customerId) : undefined;
  const locale =
    customer?.locale ??
    checkout.locale ??
    (customer ? undefined : browserLocale(request)) ??
    localeOf(tenant);
  return { ctx: { ...system, tenant }, checkout, reader: greet(request, tenant, locale) };
}

async function show(request: Request, response: Response, status: number, complaints?: Complaints) {
  const { ctx, checkout, reader } = await arrive(request);
  const { words, brand } = reader;
  const say = words.checkout;
  const send = (status: number, page: Page) => sendPage(response, status, reader, page);
  const leave = linkButton(checkout.cancelUrl, words.backTo(brand.name));

  if (checkout.status === 'complete') {
    const { title, body } = messagePage(
      say.complete,
      say.completeText,
      linkButton(checkout.successUrl, words.continue),
    );
    return send(200, { title, body: [TICK, body] });
  }
  if (checkout.status === 'expired') return send(410, messagePage(say.expired, say.expiredText, leave));

  const url = checkoutUrlOf(ctx.config, checkout);
  const latest = await latestAttempt(ctx.db, checkout);
  if (latest && isOpen(latest.status) && !isWaiting(latest)) {
    const title = words.result.inProgress;
    return send(status, { title, refresh: url, body: [SPINNER, heading(title), busyNotice(words, latest)] });
  }
  const quote = await quoteOf(ctx, checkout).catch(unlessRefused);
  if (!quote) return send(409, messagePage(say.title, say.unavailable(brand.name), leave));
  const general = latest?.status === 'failed' && explainFailure(words, latest.failure);
  return send(status, checkoutPage(reader, quote, url, complaints ?? { general }));
}

/** A price can be retired, or an account removed, after the link was made. */
function unlessRefused(error: unknown): undefined {
  if (error instanceof Problem) return undefined;
  throw error;
}

export const showCheckout = (request: Request, response: Response) => show(request, response, 200);

export async function submitCheckout(request: Request, response: Response) {
  const { ctx, checkout, reader } = await arrive(request);
  await admitForm(request);
  const { words, brand, locale } = reader;
  const refuse = (status: number, complaints?: Complaints) => show(request, response, status, complaints);
  if (checkout.status === 'complete') return response.redirect(303, checkout.successUrl);
  if (checkout.status === 'expired') return refuse(410);

  const coupon = 'coupon' in request.body ? typed(request, 'coupon') : undefined;
  const entry = await enter(ctx, checkout, detailsIn(request), coupon);
  if (entry.couponRefused) {
    const tooMany = entry.couponRefused === 'too_many_attempts';
    const fault = tooMany ? words.errors.tooMany(brand.name) : words.checkout.badCoupon;
    return refuse(tooMany ? 429 : 422, { coupon: { typed: coupon ?? '', fault } });
  }
  if (typed(request, 'intent') === 'update')
    return response.redirect(303, checkoutUrlOf(ctx.config, checkout));

  const outcome = await buy(ctx, entry.checkout, {
    shown: typed(request, 'shown'),
    locale,
    browser: browserOf(request),
  });
  switch (outcome.kind) {
    case 'payment':
      return sendOnAndBack(response, outcome.payment);
    case 'complete':
      return response.redirect(303, checkout.successUrl);
    case 'faulty':
      return refuse(422, { faults: outcome.faults });
    case 'new_total':
      return refuse(409, { general: words.checkout.newTotal });
    case 'too_many_attempts':
      return refuse(429, { general: words.errors.tooMany(brand.name) });
    case 'busy':
      return refuse(409, { general: words.errors.changed });
    case 'unavailable':
      return refuse(409, { general: words.checkout.unavailable(brand.name) });
  }
}
