import type { Standing } from '../../../app/portal/account';
import { formatDate, formatMoney, formatNumber } from '../../../domain/formatting';
import { endsBeforeNextPeriod, isOver, type SubscriptionStatus } from '../../../domain/subscription';
import type { Subscription } from '../../../platform/db/schema';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { browserField } from '../forms/browser-data';
import { badge, facts, linkButton, notice, type Tone } from '../look/parts';
import { describeLines, nameOfMethod } from '../look/phrases';
import type { Reader } from '../look/reader';
import { postForm, subscriptionUrl, type Visit } from './visit';

const TONES: Partial<Record<SubscriptionStatus, Tone>> = {
  active: 'good',
  trialing: 'good',
  past_due: 'warn',
  suspended: 'bad',
};

export function subscriptionCard(visit: Visit, standing: Standing): Html {
  const { words, locale } = visit.reader;
  const say = words.portal;
  const { row, method, next, can } = standing;
  const { status, currency, endedAt } = row;
  const money = (amount: number) => formatMoney({ amount, currency }, locale);
  const date = (instant: Date) => formatDate(instant, locale, row.timeZone);
  const ending = !isOver(status) && (row.cancelAtPeriodEnd || endsBeforeNextPeriod(row));
  const shown = ending && row.cancelAtPeriodEnd ? 'canceled' : status;
  const cannotReplace = !isOver(status) && !can.replace && !can.pay;
  return html`<section class="card">
    <div class="spread">
      <div>
        <h2><bdi>${describeLines(row, locale)}</bdi></h2>
        <p class="fine">${money(row.amount)} ${words.every(row.frequency, row.interval)}</p>
      </div>
      ${badge(say.statuses[shown], TONES[shown] ?? 'plain')}
    </div>
    ${callouts(visit, standing)}
    ${facts(
      [say.trialEnds, status === 'trialing' && date(row.nextItemAt)],
      [say.nextCharge, next && say.amountOn(money(next.amount), date(next.start))],
      [say.ends, ending && date(row.nextItemAt)],
      [say.ended, endedAt && date(endedAt)],
      [say.credit, row.balance < 0 && money(-row.balance)],
      [say.method, !isOver(status) && method && nameOfMethod(words, method)],
    )}
    ${usageTable(visit.reader, standing)} ${toolbar(visit, standing)}
    ${cannotReplace && html`<p class="fine">${say.replaceLater}</p>`}
  </section>`;
}

const press = (visit: Visit, row: Subscription, action: string, label: string, fields?: Content) =>
  postForm(visit, subscriptionUrl(visit, row, action), [fields, html`<button>${label}</button>`]);

function callouts(visit: Visit, { row, owed, can }: Standing): Content {
  const { words, locale } = visit.reader;
  const say = words.portal;
  const { pendingChange: pending, currency } = row;
  const callout = (tone: Tone, text: string, action: Content) =>
    html`<div class="notice spread ${tone}">
      <p>${text}</p>
      ${action}
    </div>`;
  const payNow = html`<a class="button primary" href="${subscriptionUrl(visit, row, 'pay')}"
    >${say.payNow}</a
  >`;
  const from = formatDate(row.nextItemAt, locale, row.timeZone);
  const isCharging = owed?.obstacle === 'busy';
  return [
    owed &&
      (isCharging
        ? notice(words.result.inProgress, 'plain')
        : callout('warn', say.owed(formatMoney({ amount: owed.amount, currency }, locale)), payNow)),
    pending &&
      !row.cancelAtPeriodEnd &&
      callout(
        'plain',
        say.pending(from, describeLines(pending, locale)),
        can.keep && press(visit, row, 'keep', say.keepPlan),
      ),
  ];
}

function usageTable({ words, locale }: Reader, { row: { currency }, usage }: Standing): Content {
  const rows = usage.map(
    ({ name, quantity, amount }) =>
      html`<tr>
        <th scope="row"><bdi>${name}</bdi></th>
        <td>${formatNumber(quantity, locale)}</td>
        <td>${formatMoney({ amount, currency }, locale)}</td>
      </tr>`,
  );
  return (
    rows.length > 0 &&
    html`<table>
      <caption>
        ${words.portal.usage}
      </caption>
      ${rows}
    </table>`
  );
}

function toolbar(visit: Visit, { row, method, can }: Standing): Content {
  const { portal: say, pay } = visit.reader.words;
  const link = (action: 'change' | 'pause' | 'resume' | 'cancel') =>
    can[action] && linkButton(subscriptionUrl(visit, row, action), say[action]);
  const tools = [
    can.uncancel && press(visit, row, 'uncancel', say.uncancel),
    link('resume'),
    link('change'),
    can.replace &&
      press(visit, row, 'method', method ? say.replace : pay.addMethod, browserField(row.provider)),
    can.pay && linkButton(subscriptionUrl(visit, row, 'pay'), method ? say.replace : pay.addMethod),
    link('pause'),
    link('cancel'),
  ];
  return tools.some(Boolean) && html`<div class="toolbar">${tools}</div>`;
}
