import { detailsOf } from '../../../app/checkouts/details';
import { accountOf, type Account } from '../../../app/portal/account';
import { documentsOf } from '../../../app/portal/documents';
import { isOver } from '../../../domain/subscription';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { browserField } from '../forms/browser-data';
import { nameOfCountry } from '../forms/countries';
import { badge, linkButton, notice } from '../look/parts';
import { nameOfMethod } from '../look/phrases';
import { documentList } from './documents';
import { subscriptionCard } from './subscription-card';
import { asked, postForm, show, type Visit } from './visit';

export async function showOverview(visit: Visit): Promise<void> {
  const { ctx, reader, customer, session, home } = visit;
  const { words, brand } = reader;
  const [account, documents] = await Promise.all([accountOf(ctx, customer), documentsOf(ctx.db, customer)]);
  const none = html`<section class="card"><p>${words.portal.none}</p></section>`;
  const body = html`<div class="spread top">
      <h1>${words.portal.title}</h1>
      <div class="toolbar">
        ${linkButton(session.returnUrl, words.backTo(brand.name))}
        ${postForm(visit, `${home}/sign-out`, html`<button>${words.portal.signOut}</button>`)}
      </div>
    </div>
    ${outcomeNotice(visit)}
    <div class="columns">
      <div class="stack">
        ${account.standings.length > 0 ? account.standings.map((standing) => subscriptionCard(visit, standing)) : none}
        <section class="card">
          <h2>${words.portal.documents}</h2>
          ${documentList(visit, documents)}
        </section>
      </div>
      <div class="stack">${methodsCard(visit, account)} ${detailsCard(visit)}</div>
    </div>`;
  const enhanced = account.standings.some(({ row }) => browserField(row.provider));
  show(visit, { title: words.portal.title, wide: true, enhanced, body });
}

function outcomeNotice(visit: Visit): Content {
  const { words, brand } = visit.reader;
  const refusals = new Map([
    ['payment_in_progress', words.portal.busy],
    ['payment_method_in_use', words.portal.methodInUse],
    ['too_many_attempts', words.errors.tooMany(brand.name)],
    ['amount_changed', words.errors.changed],
  ]);
  const refused = asked(visit, 'refused');
  if (refused) return notice(refusals.get(refused) ?? words.portal.refused, 'bad');
  return notice(new Map(Object.entries(words.portal.done)).get(asked(visit, 'done')), 'good');
}

function methodsCard(visit: Visit, { methods, standings }: Account): Html {
  const { words, locale } = visit.reader;
  const say = words.portal;
  const rows = methods.map((method) => {
    const { id, expMonth, expYear, blockedBy } = method;
    const name = nameOfMethod(words, method) ?? say.method;
    const months = new Intl.DateTimeFormat(locale, { month: '2-digit', year: 'numeric', timeZone: 'UTC' });
    const expiry = expMonth && expYear && say.expires(months.format(Date.UTC(expYear, expMonth - 1)));
    const inUse = standings.some(({ row }) => row.paymentMethodId === id && !isOver(row.status));
    const remove = html`<button>${say.remove}<span class="unseen"> ${name}</span></button>`;
    const state = blockedBy === 'hard' ? badge(say.blocked, 'bad') : badge(say.inUse, 'plain');
    return html`<li class="spread">
      <div><bdi>${name}</bdi>${expiry ? html`<small>${expiry}</small>` : ''}</div>
      ${inUse ? state : postForm(visit, `${visit.home}/methods/${id}/remove`, remove)}
    </li>`;
  });
  return html`<section class="card">
    <h2>${say.methods}</h2>
    ${
      rows.length > 0
        ? html`<ul class="rows">
            ${rows}
          </ul>`
        : html`<p class="fine">${say.noMethods}</p>`
    }
  </section>`;
}

function detailsCard({ reader: { words, locale }, customer, home }: Visit): Html {
  const { name, company, line1, line2, postal_code, city, region, country, email, tax_id } =
    detailsOf(customer);
  const town = [postal_code, city, region].filter(Boolean).join(' ');
  const vat = tax_id && `${words.details.labels.tax_id} ${tax_id}`;
  const lines = [name, company, line1, line2, town, country && nameOfCountry(country, locale), email, vat];
  const { taxIdVerdict: verdict } = customer;
  return html`<section class="card">
    <h2>${words.details.title}</h2>
    <address>${lines.map((line) => line && html`<div><bdi>${line}</bdi></div>`)}</address>
    ${verdict && verdict !== 'valid' && notice(words.details.taxId[verdict])}
    <div class="toolbar">${linkButton(`${home}/details`, words.portal.edit)}</div>
  </section>`;
}
