import { cancelsAtOnce } from '../../../app/portal/abilities';
import { nextInvoice } from '../../../app/subscriptions/billing/next-invoice';
import { cancelSubscription, uncancelSubscription } from '../../../app/subscriptions/requests/cancel';
import { pauseSubscription, resumeSubscription } from '../../../app/subscriptions/requests/pause';
import { settingsOf } from '../../../app/tenants/settings';
import { formatDate, formatMoney } from '../../../domain/formatting';
import type { Subscription } from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { labelled } from '../forms/controls';
import { typed } from '../forms/guard';
import { actions, heading } from '../look/parts';
import { describeLines } from '../look/phrases';
import { asking, doing } from './act';
import { postForm, show, subscriptionUrl, wayHome, type Visit } from './visit';

const MAX_REASON = 500;

interface Question {
  title: string;
  text: Content;
  action: 'cancel' | 'pause' | 'resume';
  confirm: string;
  fields?: Content;
}

function ask(visit: Visit, row: Subscription, { title, text, action, confirm, fields }: Question): void {
  const what = html`<p>
    <strong><bdi>${describeLines(row, visit.reader.locale)}</bdi></strong
    ><br />${text}
  </p>`;
  const form = postForm(visit, subscriptionUrl(visit, row, action), [
    fields,
    html`<button>${confirm}</button>`,
  ]);
  show(visit, { title, body: [heading(title), what, actions(form), wayHome(visit)] });
}

export const askToCancel = asking('cancel', (visit, { row, now }) => {
  const { words, locale } = visit.reader;
  const say = words.leave;
  const billedLater =
    row.lines !== null && (row.waitingLines.length > 0 || row.lines.some(({ meter }) => meter));
  const until = cancelsAtOnce(row, now)
    ? say.atOnce
    : say.until(formatDate(row.nextItemAt, locale, row.timeZone));
  const reason = labelled(
    { name: 'reason', label: say.reason, optional: words.details.optional },
    (attributes) => html`<textarea ${attributes} rows="3" maxlength="${MAX_REASON}"></textarea>`,
  );
  const text = billedLater ? `${until} ${say.finalInvoice}` : until;
  ask(visit, row, {
    title: say.cancelTitle,
    text,
    action: 'cancel',
    confirm: say.confirmCancel,
    fields: reason,
  });
});

export const cancel = doing('cancel', async ({ ctx, request }, { row, now }) => {
  const reason = [...typed(request, 'reason')].slice(0, MAX_REASON).join('') || undefined;
  await cancelSubscription(ctx, row.id, { at_period_end: !cancelsAtOnce(row, now), reason });
  return { done: 'canceled' };
});

export const uncancel = doing('uncancel', async ({ ctx }, { row }) => {
  await uncancelSubscription(ctx, row.id);
  return { done: 'kept' };
});

export const askToPause = asking('pause', (visit, { row }) => {
  const say = visit.reader.words.leave;
  ask(visit, row, { title: say.pauseTitle, text: say.pauseText, action: 'pause', confirm: say.confirmPause });
});

export const pause = doing('pause', async ({ ctx }, { row }) => {
  await pauseSubscription(ctx, row.id);
  return { done: 'paused' };
});

export const askToResume = asking('resume', async (visit, { row, now }) => {
  const { ctx, reader } = visit;
  const say = reader.words.leave;
  const restart = now >= row.nextItemAt && (await nextInvoice(ctx.db, row, settingsOf(ctx.tenant), now));
  const text = restart
    ? say.resumeCharged(formatMoney({ amount: restart.amountDue, currency: row.currency }, reader.locale))
    : say.resumeFree;
  ask(visit, row, { title: say.resumeTitle, text, action: 'resume', confirm: say.confirmResume });
});

export const resume = doing('resume', async ({ ctx }, { row }) => {
  await resumeSubscription(ctx, row.id);
  return { done: 'resumed' };
});
