import { hasFaults } from '../../../app/checkouts/details';
import type { Quote } from '../../../app/checkouts/quote';
import { pspProvider } from '../../../app/tenants/connections';
import type { DetailFaults } from '../../../domain/billing-details';
import { formatMoney } from '../../../domain/formatting';
import { html, type Html } from '../../../platform/markup/html';
import { browserField } from '../forms/browser-data';
import { labelled } from '../forms/controls';
import { detailsFields } from '../forms/details-fields';
import { formToken, hidden } from '../forms/guard';
import type { Page } from '../look/layout';
import { backLink, notice } from '../look/parts';
import type { BrandedReader, Reader } from '../look/reader';
import { summary } from './summary';

/** What was wrong with the form that was just sent. */
export interface Complaints {
  general?: string | false;
  faults?: DetailFaults;
  coupon?: { typed: string; fault: string };
}

export function checkoutPage(
  reader: BrandedReader,
  quote: Quote,
  url: string,
  complaints: Complaints = {},
): Page {
  const { words, brand } = reader;
  const { checkout, details, required, verdict, provider } = quote;
  const { faults = {} } = complaints;
  const fixedEmail = checkout.emailIsFixed;
  return {
    title: words.checkout.title,
    wide: true,
    enhanced: true,
    body: [
      notice(complaints.general ?? (hasFaults(faults) && words.details.check), 'bad'),
      html`<div class="columns even">
        ${summary(reader, quote)}
        <form class="card" method="post" action="${url}" data-quoting>
          ${formToken(checkout.token)} ${browserField(provider)}
          <h2>${words.details.title}</h2>
          ${detailsFields(reader, { details, required, faults, fixedEmail, verdict })}
          ${couponField(reader, quote, complaints)}
          <noscript
            ><button name="intent" value="update" formnovalidate>${words.checkout.update}</button></noscript
          >
          <div id="shown" data-live hidden>${hidden('shown', quote.shown)}</div>
          <button class="primary" id="confirm" data-live name="intent" value="buy">
            ${buyLabel(reader, quote)}
          </button>
          ${consent(reader, quote)}
        </form>
      </div>`,
      checkout.cancelUrl && backLink(checkout.cancelUrl, words.backTo(brand.name)),
    ],
  };
}

/** Its button is the form's first, so that Enter never buys. */
function couponField({ words }: Reader, { coupon: applied }: Quote, { coupon }: Complaints): Html {
  const control = {
    name: 'coupon',
    label: words.checkout.coupon,
    optional: words.details.optional,
    fault: coupon?.fault,
  };
  return labelled(
    control,
    (attributes) =>
      html`<div class="joined">
        <input
          ${attributes}
          value="${coupon?.typed ?? applied}"
          autocomplete="off"
          autocapitalize="characters"
        />
        <button name="intent" value="update" formnovalidate>${words.checkout.apply}</button>
      </div>`,
  );
}

function buyLabel({ words: { checkout }, locale }: Reader, { today, order: { currency } }: Quote): string {
  if (!today) return checkout.startTrial;
  return today.amountDue > 0
    ? checkout.pay(formatMoney({ amount: today.amountDue, currency }, locale))
    : checkout.subscribe;
}

function consent({ words, brand }: BrandedReader, { provider, canCancel, collects }: Quote): Html {
  const say = words.checkout;
  return html`<p class="fine">
    ${say.consent(brand.name)} ${canCancel ? say.cancelOnline : say.cancelByContact(brand.name)}
    ${brand.termsUrl && html`<a href="${brand.termsUrl}">${say.acceptTerms}</a>`}
    ${collects && words.pay.handledBy(pspProvider(provider).title)}
  </p>`;
}
