import { createHash } from 'node:crypto';
import type { Response } from 'express';
import type { Tenant } from '../../platform/db/schema';
import type { Config } from '../../platform/settings/config';
import { html, Html, type Content } from '../../platform/markup/html';

const STYLE = `
:root { color-scheme: light dark; --page: #f3f5f4; --card: #fff; --ink: #17211d; --soft: #55625c; --line: #dde3e0;
  --accent: #14664a; --on-accent: #fff; --warn: #7a3d00; --warn-ground: #fff3e0 }
@media (prefers-color-scheme: dark) { :root { --page: #101513; --card: #1a211e; --ink: #e9efec; --soft: #a3b0aa;
  --line: #333e39; --accent: #6fd3ab; --on-accent: #08251a; --warn: #ffd199; --warn-ground: #382812 } }
* { box-sizing: border-box }
body { margin: 0; padding: clamp(1rem, 9vh, 5rem) 1rem 2rem; background: var(--page); color: var(--ink);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
header, main { max-width: 28rem; margin: 0 auto }
header { display: flex; gap: 1rem; justify-content: space-between; align-items: baseline; padding: 0 .25rem .75rem;
  font-size: 1.1rem; font-weight: 600 }
.mode { flex: none; padding: .1rem .6rem; border-radius: 1rem; background: var(--warn-ground); color: var(--warn);
  font-size: .8rem }
main { padding: clamp(1.25rem, 6vw, 2rem); background: var(--card); border: 1px solid var(--line); border-radius: 1rem }
h1 { margin: 0; font-size: 1.25rem; line-height: 1.3 }
p { margin: 1rem 0 0 }
.amount { margin: .25rem 0 0; font-size: 2.25rem; font-weight: 700; line-height: 1.2 }
.tick { display: grid; place-items: center; width: 3rem; height: 3rem; margin-bottom: 1rem; border-radius: 50%;
  background: var(--accent) }
.tick::after { content: ""; width: .7rem; height: 1.3rem; margin-top: -.25rem; border: solid var(--on-accent);
  border-width: 0 3px 3px 0; rotate: 45deg }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .4rem 1.5rem; margin: 1.25rem 0 0; padding-top: 1.25rem;
  border-top: 1px solid var(--line) }
dt, .fine { color: var(--soft) }
dd { margin: 0; text-align: end }
.fine { font-size: .875rem }
.notice { margin-top: 1.25rem; padding: .75rem 1rem; border-radius: .5rem; background: var(--warn-ground); color: var(--warn) }
.actions { display: grid; gap: .75rem; margin-top: 1.5rem }
button, .button, input { display: block; width: 100%; min-height: 3rem; padding: .7rem 1rem; border: 1px solid var(--soft);
  border-radius: .5rem; background: none; color: inherit; font: inherit }
button, .button { font-weight: 600; text-align: center; text-decoration: none; cursor: pointer }
input { margin: .25rem 0 .75rem }
.actions > form:first-child button, .actions > .button:first-child { border-color: var(--accent);
  background: var(--accent); color: var(--on-accent) }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px }
`;
const STYLE_TAG = new Html(`<style>${STYLE}</style>`);
const STYLE_HASH = createHash('sha256').update(STYLE).digest('base64');

const REFRESH_SECONDS = 5;

export interface Page {
  title: string;
  merchant?: Tenant;
  body: Content;
  /** The address to load again in a few seconds. */
  refresh?: string;
}

/** A browser applies `form-action` to each redirect too, and a bank's page can be at any address. */
export function pageHeaders({ publicUrl, PERENNIAL_SANDBOX_URL: sandbox }: Config): Record<string, string> {
  const onward = sandbox || publicUrl.startsWith('http:') ? 'https: http:' : 'https:';
  return {
    'Content-Security-Policy': `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; img-src data:; form-action ${onward}; base-uri 'none'; frame-ancestors 'none'`,
    'Cache-Control': 'no-store',
    'Referrer-Policy': 'no-referrer',
    'X-Robots-Tag': 'noindex',
  };
}

export function sendPage(response: Response, status: number, { title, merchant, body, refresh }: Page): void {
  const mode = merchant && !merchant.live && html`<span class="mode">Test mode</span>`;
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        ${refresh && html`<meta http-equiv="refresh" content="${REFRESH_SECONDS}; url=${refresh}" />`}
        <link rel="icon" href="data:," />
        <title>${title}${merchant && ` · ${merchant.name}`}</title>
        ${STYLE_TAG}
      </head>
      <body>
        ${merchant && html`<header><bdi>${merchant.name}</bdi>${mode}</header>`}
        <main>${body}</main>
      </body>
    </html>`;
  response.status(status).type('html').send(page.markup);
}

export const heading = (title: string, amount?: string | false): Html =>
  html`<h1>${title}</h1>
    ${amount && html`<p class="amount">${amount}</p>`}`;

export const notice = (text: string | undefined | false): Content =>
  text && html`<p class="notice" role="status">${text}</p>`;

export const actions = (...choices: Content[]): Content =>
  choices.some(Boolean) && html`<div class="actions">${choices}</div>`;

export const linkButton = (url: string | undefined, label: string): Content =>
  url && html`<a class="button" href="${url}">${label}</a>`;

export const messagePage = (title: string, text: string): Page => ({
  title,
  body: [heading(title), html`<p>${text}</p>`],
});
