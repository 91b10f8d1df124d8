import type { Request, Response } from 'express';
import { checkoutPaidBy, checkoutUrlOf } from '../../app/checkouts/records';
import { continuePayment, continueRequest } from '../../app/payments/requests/actions';
import { finishReplacement } from '../../app/portal/replace-method';
import { findByPayToken } from '../../app/subscriptions/pay-link/pay-link';
import { localeOf } from '../../app/tenants/brand';
import { isGivenUp, isPaid, waitsForCustomer } from '../../domain/payment-states';
import { load, rowsWithId } from '../../platform/db/lookup';
import { customers, payments, tenants, type Payment } from '../../platform/db/schema';
import { parseInput } from '../../platform/input/validation';
import { screenBody } from '../requests/screen';
import { secretOf } from './forms/guard';
import { sendPage } from './look/layout';
import { messagePage } from './look/parts';
import { greet, readerOf } from './look/reader';
import { customerContext, returnUrlOf } from './pay/onward';
import { payUrlOf } from './pay/pay';
import { resultPage } from './pay/result-page';
import { rememberedPortal } from './portal/way-back';
import type { Words } from './words/en';

/** Where a bank or a provider sends the browser back. The provider is asked before anything is shown. */
export async function comeBack(request: Request, response: Response) {
  const ctx = customerContext(request);
  const [found] = await rowsWithId(ctx.db, payments, secretOf(request));
  if (!found) {
    const reader = readerOf(request);
    return sendPage(
      response,
      404,
      reader,
      messagePage(reader.words.result.notFound, reader.words.errors.checkAddress),
    );
  }
  const payment = waitsForCustomer(found.status)
    ? await continuePayment(ctx, found, await broughtBack(request))
    : found;
  if (payment.returnUrl) return response.redirect(303, payment.returnUrl);
  // A browser withholds our cookie from another site's POST.
  if (request.method === 'POST') return response.redirect(303, returnUrlOf(ctx, payment.id));

  const tenant = await load(ctx.db, tenants, payment.tenantId);
  const customer = payment.customerId ? await load(ctx.db, customers, payment.customerId) : undefined;
  const reader = greet(request, tenant, localeOf(tenant, customer));
  const origin = await originOf(request, payment, reader.words);
  if (origin?.onward) return response.redirect(303, origin.onward);

  const page = resultPage(reader, { url: returnUrlOf(ctx, payment.id), payment, origin });
  const isOurs = origin ?? payment.payToken;
  return sendPage(response, 200, isOurs ? reader : { ...reader, brand: undefined }, page);
}

/** The page of ours that a payment was started from. With `onward`, there is nothing to show here first. */
async function originOf(request: Request, payment: Payment, words: Words) {
  const ctx = customerContext(request);
  const paid = isPaid(payment.status);
  const portalUrl = await rememberedPortal(request, payment);
  if (portalUrl) {
    await finishReplacement(ctx, payment.id);
    const done = payment.amount === 0 ? 'method' : payment.purpose === 'change' ? 'changed' : 'paid';
    return { url: portalUrl, label: words.portal.back, onward: paid && `${portalUrl}?done=${done}` };
  }

  const label = words.result.options;
  const checkout = await checkoutPaidBy(ctx.db, payment);
  if (checkout) {
    const url = checkoutUrlOf(ctx.config, checkout);
    return {
      url,
      label,
      onward: checkout.status === 'complete' ? checkout.successUrl : isGivenUp(payment.status) && url,
    };
  }
  const { payToken } = payment;
  const stillOwed = payToken && (await findByPayToken(ctx.db, payToken));
  return stillOwed ? { url: payUrlOf(ctx, payToken), label, onward: undefined } : undefined;
}

/** Of a field that is given twice, the last counts. */
async function broughtBack({ query, body }: Request): Promise<Record<string, string>> {
  const fields = [...Object.entries(query), ...Object.entries(body ?? {})];
  const details = Object.fromEntries(fields.map(([name, value]) => [name, [value].flat().at(-1)]));
  await screenBody(details);
  return parseInput(continueRequest, { details }).details;
}
