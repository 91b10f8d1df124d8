import type { Choice, Offer } from '../../../app/subscriptions/pay-link/pay-offer';
import { pspProvider } from '../../../app/tenants/connections';
import { formatDate, formatMoney } from '../../../domain/formatting';
import type { Customer, Subscription } from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { browserField } from '../forms/browser-data';
import { input } from '../forms/controls';
import { hidden } from '../forms/guard';
import type { Page } from '../look/layout';
import { actions, backLink, facts, heading, notice } from '../look/parts';
import { nameOfMethod } from '../look/phrases';
import type { BrandedReader } from '../look/reader';
import { sumsTable } from '../look/sums-table';
import type { Words } from '../words/en';
import { busyNotice, explainFailure } from './result-page';

export interface OfferView {
  /** Where the page is, and where its forms go. */
  url: string;
  reader: BrandedReader;
  customer: Customer;
  subscription: Subscription;
  offer: Offer;
  /** For a page within the portal: what its forms must carry, and the way back. */
  portal?: { token: Content; url: string };
}

export const needsPhone = ({ subscription, customer }: OfferView): boolean =>
  !customer.phone && pspProvider(subscription.provider).capabilities.hostedPageNeedsPhone === true;

/** `complaint` says what was wrong with the form that was just sent. */
export function offerPage(view: OfferView, complaint?: string): Page {
  const { url, reader, subscription, offer, portal } = view;
  const { currency, timeZone, provider } = subscription;
  const title = titleOf(reader.words, offer);
  return {
    title,
    refresh: offer.obstacle === 'busy' ? url : undefined,
    enhanced: Boolean(browserField(provider)),
    body: [
      heading(title, offer.amount > 0 && formatMoney({ amount: offer.amount, currency }, reader.locale)),
      !(subscription.lines && offer.invoice) && dates(view),
      offer.invoice && sumsTable(reader, { sums: offer.invoice, currency, timeZone }),
      obstacle(view) || waysToPay(view, complaint),
      portal && backLink(portal.url, reader.words.portal.back),
    ],
  };
}

function titleOf({ pay, result }: Words, { obstacle, period, amount, restarts }: Offer): string {
  if (obstacle === 'busy') return result.inProgress;
  if (restarts) return pay.restart;
  return period || amount > 0 ? pay.due : pay.addMethod;
}

function dates({ subscription, reader: { locale, words }, offer: { period, amount } }: OfferView): Content {
  const date = (instant: Date) => formatDate(instant, locale, subscription.timeZone);
  return facts(
    [words.pay.plan, period?.planId ?? subscription.planId],
    [words.pay.from, period && date(period.start)],
    [words.pay.until, period && date(period.end)],
    [words.pay.firstPayment, !period && amount === 0 && date(subscription.nextItemAt)],
  );
}

function obstacle({ reader: { brand, words }, offer: { obstacle, latest, choices } }: OfferView): Content {
  if (obstacle === 'closing') return notice(words.pay.closing);
  if (obstacle === 'too_many_attempts') return notice(words.errors.tooMany(brand.name));
  if (obstacle === 'busy') return busyNotice(words, latest);
  return choices.length === 0 && notice(words.pay.offline(brand.name));
}

function waysToPay(view: OfferView, complaint: string | undefined): Content {
  const { latest, choices } = view.offer;
  const { words } = view.reader;
  return [
    notice(complaint ?? (latest?.status === 'failed' && explainFailure(words, latest.failure))),
    actions(...choices.map((choice) => form(view, choice))),
    html`<p class="fine">${words.pay.handledBy(pspProvider(view.subscription.provider).title)}</p>`,
  ];
}

function form(view: OfferView, choice: Choice): Content {
  const { url, offer, subscription, portal, reader } = view;
  const phone = input({
    name: 'phone',
    label: reader.words.details.labels.phone,
    more: html`type="tel" autocomplete="tel" required`,
  });
  return html`<form method="post" action="${url}">
    ${portal?.token} ${hidden('choice', choice)} ${hidden('amount', offer.amount)}
    ${browserField(subscription.provider)} ${choice === 'new' && needsPhone(view) && phone}
    <button>${labelOf(reader.words, offer, choice)}</button>
  </form>`;
}

function labelOf(words: Words, { amount, method }: Offer, choice: Choice): string {
  const { pay } = words;
  if (!method) return amount > 0 ? pay.toPayment : words.continue;
  const name = choice === 'saved' ? (nameOfMethod(words, method) ?? pay.savedMethod) : pay.newMethod;
  return amount > 0 ? pay.payWith(name) : pay.continueWith(name);
}
