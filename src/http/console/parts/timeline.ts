import { z } from 'zod';
import type { Happening, Moment } from '../../../app/reports/timeline';
import type { Delivery, Item, PspCall } from '../../../platform/db/schema';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { actorName, counted, day, dayAndTime, inWords, money, providerName } from '../words';
import { badge, link, toneOf } from './blocks';

export const timeline = (moments: Moment[], onClock = false): Html =>
  html`<ol class="timeline">
    ${moments.map((moment) => ('period' in moment ? period(moment.period) : 'call' in moment ? call(moment.call, onClock) : happening(moment)))}
  </ol>`;

const line = (style: string, at: Date, title: Content, notes: Content[], below?: Content) =>
  html`<li class="${style}">
    <div>
      <span>${title}</span>
      <small>${notes.filter(Boolean).map((note, n) => [n > 0 && ' · ', note])}</small>
      ${below}
    </div>
    <time datetime="${at.toISOString()}">${dayAndTime(at)}</time>
  </li>`;

const period = (item: Item) =>
  line(`period ${toneOf(item.status)}`, item.createdAt, html`Period ${item.number} ${badge(item.status)}`, [
    `${day(item.periodStart)} – ${day(item.periodEnd)}`,
    item.planId,
    money(item),
  ]);

const call = (
  { provider, operation, outcome, createdAt, durationMs, httpStatus, code, message }: PspCall,
  onClock: boolean,
) =>
  line('plain', createdAt, html`Call to ${providerName(provider)}: ${operation} ${badge(outcome)}`, [
    `${durationMs} ms`,
    httpStatus && `HTTP ${httpStatus}`,
    code,
    message,
    onClock && "in real time, not the test clock's",
  ]);

const TITLES: Record<string, string> = {
  'payment.created': 'Payment attempt started',
  'subscription.payment_failed': 'Period not collected',
  'subscription.renewing_soon': 'Renewal reminder',
  'subscription.trial_ending': 'Trial reminder',
  'attention.opened': 'Put on the attention list',
};

/** The kinds of object that have a page. */
const PAGED = ['payment', 'invoice', 'credit_note'];

/** Recorded objects and details are free-form, so only what we show is read from them. */
const sum = z.object({ amount: z.number(), currency: z.string() });
const onLadder = z.object({ status: z.literal('past_due'), next_retry_at: z.string().nullable() });
const NOTED_DETAILS = {
  code: inWords,
  kind: (kind: string) => (kind === 'rejected' ? 'Rejected by the provider' : `${inWords(kind)} decline`),
  reason: inWords,
  resolution: inWords,
  when: (when: string) => (when === 'now' ? 'Changed at once' : "Change at the period's end"),
};

function happening({ entry, event, messages }: Happening): Html {
  const { type, actor, subjectId, detail } = entry;
  const [subject, outcome = ''] = type.split('.');
  const title = TITLES[type] ?? inWords(type);
  const { data: amount } = sum.safeParse(subject === 'subscription' ? undefined : event?.object);
  const notes = [
    amount && money(amount),
    type === 'subscription.payment_failed' && ladderStep({ entry, event }),
    ...Object.entries(NOTED_DETAILS).map(
      ([name, write]) => typeof detail[name] === 'string' && write(detail[name]),
    ),
    detail.retry_requested === true && 'Retry requested',
    typeof detail.payment_method === 'string' && 'New payment method',
    typeof detail.cancel_at_period_end === 'boolean' &&
      (detail.cancel_at_period_end ? "Cancels at the period's end" : 'Cancellation undone'),
    `by ${actorName(actor)}`,
  ];
  const linked =
    subject && PAGED.includes(subject) ? link(`/console/${subject}s/${subjectId}`, title) : title;
  return line(toneOf(outcome), entry.createdAt, linked, notes, messages.map(message));
}

function ladderStep({ entry, event }: Omit<Happening, 'messages'>): Content {
  const { data } = onLadder.safeParse(event?.object);
  const next = data?.next_retry_at ? `retry on ${day(new Date(data.next_retry_at))}` : 'no automatic retry';
  return data && html`<strong>Grace step ${Number(entry.detail.rung)}: ${next}</strong>`;
}

function message({ channel, notice, status, attempts, lastError }: Delivery): Html {
  const what = channel === 'email' ? `E-mail to the customer (${notice?.replaceAll('_', ' ')})` : 'Webhook';
  const trouble =
    status !== 'delivered' && lastError && ` after ${counted(attempts, 'attempt')}: ${lastError}`;
  return html`<small class="message ${toneOf(status)}">${what}: <b>${status}</b>${trouble}</small>`;
}
