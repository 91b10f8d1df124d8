import type { Quote } from '../../../app/checkouts/quote';
import { formatDate, formatMoney } from '../../../domain/formatting';
import type { Renewal } from '../../../domain/invoicing/renewal';
import type { Terms } from '../../../domain/subscription';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { badge, heading, notice } from '../look/parts';
import { describePricing } from '../look/phrases';
import type { Reader } from '../look/reader';
import { sumsTable } from '../look/sums-table';

/** What is bought, what is due today, and what renews when. The script replaces it as the address changes. */
export function summary(reader: Reader, quote: Quote): Html {
  const { words, locale } = reader;
  const { checkout, order, today, renewals, details } = quote;
  const { currency, terms } = order;
  const { timeZone, trialDays } = checkout;
  const [next] = renewals;
  const plan = terms.lines?.[0]?.name ?? terms.planId;
  const table = today
    ? sumsTable(reader, { sums: today, currency, timeZone, due: words.sums.today })
    : next &&
      sumsTable(reader, {
        sums: next.sums,
        currency,
        timeZone,
        caption: words.checkout.afterTrial,
        due: words.sums.total,
      });
  return html`<section class="card" id="summary" data-live aria-live="polite">
    <div>
      ${heading(words.checkout.subscribeTo(plan), formatMoney({ amount: today?.amountDue ?? 0, currency }, locale))}
      <p class="fine">${words.sums.today}</p>
    </div>
    ${Boolean(trialDays) && html`<p>${badge(words.checkout.trial(trialDays ?? 0), 'good')}</p>`} ${table}
    ${meteredLines(reader, terms, currency)} ${notice(renewalTerms(reader, quote), 'plain')}
    ${quote.required.includes('country') && !details.country && html`<p class="fine">${words.checkout.taxLater}</p>`}
  </section>`;
}

function meteredLines(reader: Reader, { lines }: Terms, currency: string): Content {
  const metered = (lines ?? [])
    .filter(({ meter }) => meter)
    .map(
      ({ name, pricing }) =>
        html`<li>
          <bdi>${name}</bdi
          ><small>${reader.words.sums.byUsage}: ${describePricing(reader, pricing, currency)}</small>
        </li>`,
    );
  return (
    metered.length > 0 &&
    html`<ul class="rows">
      ${metered}
    </ul>`
  );
}

/** Each sum that will be charged, from its first date: a coupon may run out. */
function renewalTerms({ words, locale }: Reader, { checkout, order, today, renewals }: Quote): string {
  const { terms, currency } = order;
  const say = words.checkout;
  const when = ({ amount, start }: Renewal) =>
    [formatMoney({ amount, currency }, locale), formatDate(start, locale, checkout.timeZone)] as const;
  const [first] = renewals;
  const regular = today ? renewals : renewals.slice(1);
  const sentences = regular.map((renewal, index) =>
    index === 0
      ? say.renews(...when(renewal), words.every(terms.frequency, terms.interval))
      : renewal.amount !== regular[index - 1]?.amount && say.later(...when(renewal)),
  );
  return [
    !today && first && say.firstCharge(...when(first)),
    ...sentences,
    terms.lines?.some(({ meter }) => meter) && say.plusUsage,
  ]
    .filter(Boolean)
    .join(' ');
}
