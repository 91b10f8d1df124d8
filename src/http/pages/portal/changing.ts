import { z } from 'zod';
import type { LinesInput } from '../../../app/catalog/orders';
import { makeChange, quoteChange, withdrawChange, type ChangeQuote } from '../../../app/portal/change';
import { choicesFor, linesAfter, type LineChoice } from '../../../app/portal/choices';
import { formatDate, formatMoney } from '../../../domain/formatting';
import type { Subscription } from '../../../platform/db/schema';
import { Problem } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { parseInput } from '../../../platform/input/validation';
import { html, type Content } from '../../../platform/markup/html';
import { browserField, browserOf } from '../forms/browser-data';
import { input } from '../forms/controls';
import { hidden, typed } from '../forms/guard';
import type { Page } from '../look/layout';
import { actions, backLink, badge, facts, heading, notice } from '../look/parts';
import { describeLines, describePricing, nameOfMethod } from '../look/phrases';
import type { Reader } from '../look/reader';
import { sumsTable } from '../look/sums-table';
import { asking, doing, NOT_ALLOWED, type Subject } from './act';
import { asked, postForm, show, subscriptionUrl, wayHome, type Visit } from './visit';

type Read = (name: string) => string;

/** The lines that a form picked. Undefined if it picked what is not on offer. */
const picked = ({ row, offered }: Subject, read: Read) =>
  linesAfter(row, offered, (index) => ({
    price: read(`price_${index}`),
    quantity: Number(read(`quantity_${index}`)),
  }));

function choicePage(visit: Visit, { row, offered }: Subject, complaint?: string): Page {
  const { words } = visit.reader;
  const fields = choicesFor(row, offered).map(
    (choice, index) => choice.prices.length > 0 && lineFields(visit.reader, row, choice, index),
  );
  const form = html`<form class="stack" action="${subscriptionUrl(visit, row, 'review')}">
    ${fields}<button class="primary">${words.change.review}</button>
  </form>`;
  return {
    title: words.portal.change,
    body: [heading(words.portal.change), notice(complaint, 'bad'), form, wayHome(visit)],
  };
}

function lineFields(reader: Reader, row: Subscription, { line, prices }: LineChoice, index: number): Content {
  const { words } = reader;
  const quantity = (label: string) =>
    input({
      name: `quantity_${index}`,
      label,
      value: String(line.quantity),
      more: html`type="number" min="${Math.min(1, line.quantity)}" required`,
    });
  if (index > 0)
    return [hidden(`price_${index}`, line.price ?? ''), quantity(`${words.change.quantity}: ${line.name}`)];

  const options = prices.map(({ id, name, pricing, frequency, interval }) => {
    const cost = `${describePricing(reader, pricing, row.currency)}, ${words.every(frequency ?? row.frequency, interval)}`;
    const isCurrent = id === line.price;
    return html`<label class="choice">
      <input type="radio" name="price_0" value="${id}" required ${isCurrent && 'checked'} />
      <span
        ><bdi>${name}</bdi> ${isCurrent && badge(words.change.current, 'plain')}<small>${cost}</small></span
      >
    </label>`;
  });
  const retired = line.price && !prices.some(({ id }) => id === line.price);
  const staying = html`<label class="choice">
    <input type="radio" name="price_0" value="${line.price}" checked />
    <span><bdi>${line.name}</bdi> ${badge(words.change.current, 'plain')}</span>
  </label>`;
  return [
    html`<fieldset>
      <legend>${words.pay.plan}</legend>
      ${retired && staying}${options}
    </fieldset>`,
    quantity(words.change.quantity),
  ];
}

export const askToChange = asking('change', (visit, subject) => show(visit, choicePage(visit, subject)));

export const reviewChange = asking('change', async (visit, subject) => {
  const { words } = visit.reader;
  const refuse = (complaint: string) => show(visit, choicePage(visit, subject, complaint), 422);
  const lines = picked(subject, (name) => asked(visit, name));
  if (!lines) return refuse(words.portal.refused);
  try {
    const quote = await quoteChange(visit.ctx, subject.row, lines, subject.now);
    return quote ? show(visit, reviewPage(visit, subject.row, lines, quote)) : refuse(words.change.same);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return refuse(words.portal.refused);
  }
});

function reviewPage(visit: Visit, row: Subscription, lines: LinesInput, quote: ChangeQuote): Page {
  const { reader } = visit;
  const { words, locale } = reader;
  const say = words.change;
  const { currency, timeZone, provider } = row;
  const { terms, atOnce, today, next, method, pricedAt } = quote;
  const money = (amount: number) => formatMoney({ amount, currency }, locale);
  const nextDay = formatDate(next.start, locale, timeZone);
  const due = today?.amountDue ?? 0;
  const fields = [
    lines.map(({ price, quantity }, index) => [
      hidden(`price_${index}`, price),
      hidden(`quantity_${index}`, quantity),
    ]),
    [hidden('priced_at', pricedAt.toISOString()), hidden('amount', due), hidden('at_once', String(atOnce))],
    browserField(provider),
    html`<button>${due > 0 ? say.pay(money(due)) : say.confirm}</button>`,
  ];
  return {
    title: say.reviewTitle,
    enhanced: Boolean(browserField(provider)),
    body: [
      heading(say.reviewTitle),
      html`<p>
        <strong><bdi>${describeLines(terms, locale)}</bdi></strong
        ><br />${atOnce ? say.now : say.atPeriodEnd(nextDay)}
      </p>`,
      today
        ? sumsTable(reader, { sums: today, currency, timeZone, due: words.sums.today })
        : sumsTable(reader, { sums: next.sums, currency, timeZone, caption: say.nextInvoice }),
      facts(
        [words.portal.nextCharge, words.portal.amountOn(money(next.amount), nextDay)],
        [words.portal.method, due > 0 && method && nameOfMethod(words, method)],
      ),
      actions(postForm(visit, subscriptionUrl(visit, row, 'change'), fields)),
      backLink(subscriptionUrl(visit, row, 'change'), words.back),
    ],
  };
}

const agreement = z.object({
  priced_at: field.instant,
  amount: z.coerce.number().int(),
  at_once: z.stringbool(),
});

export const confirmChange = doing('change', async ({ ctx, request }, subject) => {
  const lines = picked(subject, (name) => typed(request, name));
  if (!lines) return NOT_ALLOWED;
  const { priced_at: pricedAt, amount: amountDue, at_once: atOnce } = parseInput(agreement, request.body);
  const agreed = { pricedAt, amountDue, atOnce, browser: browserOf(request) };
  const outcome = await makeChange(ctx, subject.row, lines, agreed, subject.now);
  return typeof outcome === 'string' ? { done: outcome } : outcome;
});

export const keepPlan = doing('keep', async ({ ctx }, { row }) => {
  await withdrawChange(ctx, row);
  return { done: 'kept' };
});
