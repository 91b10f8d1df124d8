import type { Request, Response } from 'express';
import { z } from 'zod';
import { changeCustomer } from '../../../app/customers/customers';
import {
  findByPayToken,
  payByLink,
  wasPaidByLink,
  type LinkOutcome,
} from '../../../app/subscriptions/pay-link/pay-link';
import { CHOICES, offerFor } from '../../../app/subscriptions/pay-link/pay-offer';
import { readSubscription } from '../../../app/subscriptions/record/locked-subscription';
import { localeOf } from '../../../app/tenants/brand';
import { wholePhoneNumber } from '../../../domain/billing-details';
import type { Context } from '../../../platform/context/context';
import { load } from '../../../platform/db/lookup';
import { customers, tenants } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { contextOf } from '../../requests/request-context';
import { screenBody } from '../../requests/screen';
import { browserOf } from '../forms/browser-data';
import { secretOf, typed } from '../forms/guard';
import { sendPage } from '../look/layout';
import { messagePage } from '../look/parts';
import { greet, readerOf, type Reader } from '../look/reader';
import { needsPhone, offerPage, type OfferView } from './offer-page';
import { customerContext, sendOn } from './onward';

const payForm = z.object({ choice: z.enum(CHOICES).optional(), amount: z.coerce.number().int().optional() });

export const payUrlOf = ({ config }: Context, token: string) => `${config.publicUrl}/pay/${token}`;

/** Undefined once the debt that the token was made for is gone. */
export async function viewOffer(request: Request, token: string): Promise<OfferView | undefined> {
  const ctx = customerContext(request);
  const found = await findByPayToken(ctx.db, token);
  if (!found) return undefined;
  const { row: subscription, settings, now } = await readSubscription(ctx.db, found.id);
  if (subscription.payToken !== token) return undefined;
  const [tenant, customer, offer] = await Promise.all([
    load(ctx.db, tenants, subscription.tenantId),
    load(ctx.db, customers, subscription.customerId),
    offerFor(ctx.db, subscription, settings, now),
  ]);
  const reader = greet(request, tenant, localeOf(tenant, customer));
  return { url: payUrlOf(ctx, token), reader, customer, subscription, offer };
}

type Attempt =
  Exclude<LinkOutcome, { kind: 'refused' }> | { kind: 'refused'; status: number; complaint: string };

/** Acts on one of the offer page's forms. */
export async function takeOffer(request: Request, view: OfferView): Promise<Attempt> {
  const ctx = customerContext(request);
  const { subscription, customer, offer, reader } = view;
  const form = parseInput(payForm, request.body ?? {});
  if ((form.choice ?? offer.choices[0]) === 'new' && needsPhone(view)) {
    const phone = wholePhoneNumber(typed(request, 'phone'));
    if (!phone) return { kind: 'refused', status: 422, complaint: reader.words.details.wholePhone };
    await changeCustomer({ ...ctx, tenant: await load(ctx.db, tenants, customer.tenantId) }, customer.id, {
      phone,
    });
  }
  const outcome = await payByLink(ctx, subscription, { ...form, browser: browserOf(request) });
  if (outcome.kind !== 'refused') return outcome;
  const status = offer.obstacle === 'too_many_attempts' ? 429 : 409;
  return { kind: 'refused', status, complaint: reader.words.errors.changed };
}

const paidPage = ({ words }: Reader) => messagePage(words.pay.paid, words.pay.paidText);

export async function showOffer(request: Request, response: Response, status = 200, complaint?: string) {
  const [{ db }, token] = [contextOf(request), secretOf(request)];
  const view = await viewOffer(request, token);
  if (view) return sendPage(response, status, view.reader, offerPage(view, complaint));
  const reader = readerOf(request);
  const { noLink, noLinkText } = reader.words.pay;
  return (await wasPaidByLink(db, token))
    ? sendPage(response, 410, reader, paidPage(reader))
    : sendPage(response, 404, reader, messagePage(noLink, noLinkText));
}

export async function pay(request: Request, response: Response) {
  await screenBody(request.body);
  const view = await viewOffer(request, secretOf(request));
  if (!view) return showOffer(request, response);
  const attempt = await takeOffer(request, view);
  if (attempt.kind === 'payment') return sendOn(response, attempt.payment);
  if (attempt.kind === 'settled') return sendPage(response, 200, view.reader, paidPage(view.reader));
  return showOffer(request, response, attempt.status, attempt.complaint);
}
