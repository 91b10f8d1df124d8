import { html, type Content, type Html } from '../../../platform/markup/html';
import type { Page } from './layout';

export type Tone = 'plain' | 'good' | 'warn' | 'bad';

export const TICK = html`<div class="tick"></div>`;
export const SPINNER = html`<div class="spinner"></div>`;

export const heading = (title: string, amount?: string | false): Html =>
  html`<div>
    <h1>${title}</h1>
    ${amount && html`<p class="amount">${amount}</p>`}
  </div>`;

export const notice = (text: string | undefined | false, tone: Tone = 'warn'): Content =>
  text && html`<p class="notice ${tone}" role="${tone === 'bad' ? 'alert' : 'status'}">${text}</p>`;

export const badge = (text: string, tone: Tone): Html => html`<span class="badge ${tone}">${text}</span>`;

/** The first is the main one. */
export const actions = (...choices: Content[]): Content =>
  choices.some(Boolean) && html`<div class="actions">${choices}</div>`;

export const linkButton = (url: string | null | undefined, label: string): Content =>
  url && html`<a class="button" href="${url}">${label}</a>`;

type Fact = [term: string, value: string | null | undefined | false];

/** Those without a value are left out. */
export function facts(...all: Fact[]): Content {
  const entries = all.map(
    ([term, value]) =>
      value &&
      html`<dt>${term}</dt>
        <dd><bdi>${value}</bdi></dd>`,
  );
  return entries.some(Boolean) && html`<dl>${entries}</dl>`;
}

export const messagePage = (title: string, text: string, ...choices: Content[]): Page => ({
  title,
  body: [heading(title), html`<p>${text}</p>`, actions(...choices)],
});

export const backLink = (url: string, label: string): Html =>
  html`<p class="back"><a href="${url}">${label}</a></p>`;
