import { html, type Content, type Html } from '../../../platform/markup/html';
import { inWords } from '../words';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

const STATUSES_BY_TONE: [Tone, string[]][] = [
  [
    'good',
    [
      'active',
      'activated',
      'renewed',
      'recovered',
      'resumed',
      'succeeded',
      'delivered',
      'done',
      'healthy',
      'ready',
      'paid',
      'valid',
      'billed',
    ],
  ],
  [
    'warn',
    [
      'past_due',
      'unknown',
      'requires_action',
      'action_needed',
      'requires_payment_method',
      'degraded',
      'not_sent',
      'open',
    ],
  ],
  [
    'bad',
    [
      'suspended',
      'failed',
      'payment_failed',
      'declined',
      'rejected',
      'dead',
      'down',
      'uncollectible',
      'invalid',
    ],
  ],
  ['info', ['trialing', 'scheduled', 'processing', 'authorized', 'pending', 'advancing']],
];

export const toneOf = (status: string): Tone =>
  STATUSES_BY_TONE.find(([, statuses]) => statuses.includes(status))?.[0] ?? 'plain';

export const badge = (status: string, tone = toneOf(status)): Html =>
  html`<span class="badge ${tone}">${inWords(status)}</span>`;

export const notice = (tone: Tone, text: Content): Html =>
  html`<p class="notice ${tone}" role="${tone === 'bad' ? 'alert' : 'status'}">${text}</p>`;

export const link = (href: string, text: Content, style = ''): Html =>
  html`<a class="${style}" href="${href}">${text}</a>`;

/** A main line with a quieter one below it. */
export const twoLines = (first: Content, second: Content): Html =>
  html`${first}${second && html`<small>${second}</small>`}`;

export const heading = (title: Content, subtitle: Content, actions?: Content): Html =>
  html`<div class="heading">
    <div>
      <h1>${title}</h1>
      <p class="muted">${subtitle}</p>
    </div>
    <div class="actions">${actions}</div>
  </div>`;

export const card = (title: string, body: Content, aside?: Content): Html =>
  html`<section class="card" aria-label="${title}">
    <header>
      <h2>${title}</h2>
      ${aside}
    </header>
    ${body}
  </section>`;

export const empty = (title: string, hint: Content): Html =>
  html`<div class="empty">
    <strong>${title}</strong>
    <p>${hint}</p>
  </div>`;

/** Those without a value are left out. */
export const facts = (pairs: [name: string, value: Content][]): Html =>
  html`<dl class="facts">
    ${pairs.map(
      ([name, value]) =>
        value &&
        html`<div>
          <dt>${name}</dt>
          <dd>${value}</dd>
        </div>`,
    )}
  </dl>`;

export const rows = (items: Content[]): Html =>
  html`<ul class="rows">
    ${items.map((item) => html`<li>${item}</li>`)}
  </ul>`;

export const actions = (...buttons: Content[]): Html => html`<div class="actions">${buttons}</div>`;

export const tabs = (options: { label: string; href: string; current: boolean }[]): Html =>
  html`<nav class="tabs">
    ${options.map(({ label, href, current }) => html`<a href="${href}" aria-current="${String(current)}">${label}</a>`)}
  </nav>`;

/** The pages of one section. */
export const sectionTabs = (pages: [label: string, href: string][], current: string): Html =>
  html`<nav class="section-tabs" aria-label="Pages of this section">
    ${pages.map(([label, href]) => html`<a href="${href}" aria-current="${label === current ? 'page' : 'false'}">${label}</a>`)}
  </nav>`;
