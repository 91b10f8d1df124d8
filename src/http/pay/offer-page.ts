import type { Choice, Offer } from '../../app/subscriptions/pay-link/pay-offer';
import type { Customer, PaymentMethod, Subscription, Tenant } from '../../platform/db/schema';
import { formatDate, formatMoney } from '../../domain/formatting';
import { waitsForCustomer } from '../../domain/payment-states';
import { html, type Content } from '../../platform/markup/html';
import { pspProvider } from '../../app/tenants/connections';
import { actions, heading, linkButton, notice, type Page } from './layout';
import { explainFailure, UNDER_WAY } from './result-page';

export interface OfferView {
  url: string;
  merchant: Tenant;
  customer: Customer;
  subscription: Subscription;
  locale: string;
  offer: Offer;
}

export const needsPhone = ({ subscription, customer }: OfferView): boolean =>
  !customer.phone && pspProvider(subscription.provider).capabilities.hostedPageNeedsPhone === true;

/** `complaint` says what was wrong with the form that was just sent. */
export function offerPage(view: OfferView, complaint?: string): Page {
  const { url, merchant, subscription, locale, offer } = view;
  const amount = formatMoney({ amount: offer.amount, currency: subscription.currency }, locale);
  const title = titleOf(offer);
  return {
    title,
    merchant,
    refresh: offer.obstacle === 'busy' ? url : undefined,
    body: [
      heading(title, offer.period && amount),
      details(view),
      obstacle(view) || waysToPay(view, complaint),
    ],
  };
}

function titleOf({ obstacle, period, restarts }: Offer): string {
  if (obstacle === 'busy') return 'Payment in progress';
  if (restarts) return 'Restart your subscription';
  return period ? 'Payment due' : 'Add a payment method';
}

function details({ subscription, locale, offer: { period } }: OfferView): Content {
  const date = (instant: Date) => formatDate(instant, locale, subscription.timeZone);
  const entry = (term: string, value: string) =>
    html`<dt>${term}</dt>
      <dd><bdi>${value}</bdi></dd>`;
  const dates = period
    ? [entry('From', date(period.start)), entry('Until', date(period.end))]
    : entry('First payment', date(subscription.nextItemAt));
  return html`<dl>${entry('Plan', period?.planId ?? subscription.planId)}${dates}</dl>`;
}

function obstacle({ merchant, offer: { obstacle, latest, choices } }: OfferView): Content {
  if (obstacle === 'closing') return notice('This subscription is ending, and can no longer be paid.');
  if (obstacle === 'too_many_attempts')
    return notice(
      `There have been too many attempts today. Try again tomorrow, or contact ${merchant.name}.`,
    );
  if (obstacle !== 'busy')
    return choices.length === 0 && notice(`This cannot be paid online. Please contact ${merchant.name}.`);
  if (!latest || !waitsForCustomer(latest.status)) return notice(UNDER_WAY);
  // Some providers cannot close a payment, and only let it run out.
  const stillPayable = latest.request === 'replace' && latest.requestAccepted;
  return [
    notice(
      'Your earlier attempt is being closed, so that you cannot be charged twice. This page updates by itself.',
    ),
    stillPayable && actions(linkButton(latest.nextAction?.url, 'Finish that attempt instead')),
  ];
}

function waysToPay(view: OfferView, complaint: string | undefined): Content {
  const { latest, choices } = view.offer;
  const provider = pspProvider(view.subscription.provider).title;
  return [
    notice(complaint ?? (latest?.status === 'failed' && explainFailure(latest.failure))),
    actions(...choices.map((choice) => form(view, choice))),
    html`<p class="fine">
      ${provider} handles the payment, and your bank may ask you to confirm it. The method that you use is
      kept for later renewals.
    </p>`,
  ];
}

function form(view: OfferView, choice: Choice): Content {
  const phone = html`<label for="phone">Your phone number, with its country code</label>
    <input id="phone" name="phone" type="tel" autocomplete="tel" required />`;
  return html`<form method="post" action="${view.url}">
    <input type="hidden" name="choice" value="${choice}" />
    <input type="hidden" name="amount" value="${view.offer.amount}" />
    ${choice === 'new' && needsPhone(view) && phone}
    <button>${labelOf(view.offer, choice)}</button>
  </form>`;
}

function labelOf({ amount, method }: Offer, choice: Choice): string {
  const verb = amount > 0 ? 'Pay' : 'Continue';
  if (!method) return amount > 0 ? 'Continue to payment' : verb;
  return `${verb} with ${choice === 'saved' ? nameOf(method) : 'a new method'}`;
}

function nameOf({ brand, last4 }: PaymentMethod): string {
  if (!last4) return 'your saved method';
  return `${brand ? brand.charAt(0).toUpperCase() + brand.slice(1) : 'the card'} ending in ${last4}`;
}
