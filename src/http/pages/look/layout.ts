import { createHash } from 'node:crypto';
import type { Response } from 'express';
import type { Brand } from '../../../app/tenants/brand';
import { languageOf } from '../../../domain/languages';
import { html, Html, type Content } from '../../../platform/markup/html';
import type { Config } from '../../../platform/settings/config';
import { contextOf } from '../../requests/request-context';
import type { Reader } from './reader';
import { SCRIPT, styleOf } from './theme';

const REFRESH_SECONDS = 5;

export interface Page {
  title: string;
  body: Content;
  /** The body lays out its own cards. Otherwise it fills one narrow card. */
  wide?: boolean;
  /** The address to load again until it has news. */
  refresh?: string;
  /** It has something for the script to do. */
  enhanced?: boolean;
}

/** Each address holds a secret, which no cache, search engine or other site may learn. */
export const PRIVATE = {
  'Cache-Control': 'no-store',
  'Referrer-Policy': 'no-referrer',
  'X-Robots-Tag': 'noindex',
};

const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
const SCRIPT_HASH = hashOf(SCRIPT);

/** A browser applies `form-action` to each redirect too, and a bank's page can be at any address. */
function policyOf({ publicUrl, PERENNIAL_SANDBOX_URL: sandbox }: Config, style: string): string {
  const web = sandbox || publicUrl.startsWith('http:') ? 'https: http:' : 'https:';
  return `default-src 'none'; style-src ${hashOf(style)}; script-src ${SCRIPT_HASH}; connect-src 'self'; img-src data: ${web}; form-action ${web}; base-uri 'none'; frame-ancestors 'none'`;
}

export function sendPage(response: Response, status: number, reader: Reader, page: Page): void {
  const { title, body, wide, refresh, enhanced } = page;
  const { brand, locale } = reader;
  const style = styleOf(brand);
  const reload = html`<noscript
    ><meta http-equiv="refresh" content="${REFRESH_SECONDS}; url=${refresh}"
  /></noscript>`;
  const document = html`<!doctype html>
    <html lang="${languageOf(locale)}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        ${refresh && reload}
        <link rel="icon" href="data:," />
        <title>${title}${brand && ` · ${brand.name}`}</title>
        ${new Html(`<style>${style}</style>`)}
      </head>
      <body class="${wide && 'wide'}" data-refresh="${refresh}">
        ${header(reader)}
        <main>${wide ? body : html`<div class="card">${body}</div>`}</main>
        ${footer(reader)} ${(enhanced || refresh) && new Html(`<script type="module">${SCRIPT}</script>`)}
      </body>
    </html>`;
  response
    .status(status)
    .set('Content-Security-Policy', policyOf(contextOf(response.req).config, style))
    .type('html')
    .send(document.markup);
}

const header = ({ brand, test, words }: Reader) =>
  html`<header>
    ${test && html`<p class="test">${words.test}</p>`}
    ${brand && html`<div class="brand">${emblem(brand)}<bdi>${brand.name}</bdi></div>`}
  </header>`;

const emblem = ({ logoUrl, name }: Brand) =>
  logoUrl
    ? html`<img src="${logoUrl}" alt="" />`
    : html`<span class="monogram" aria-hidden="true">${/[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase()}</span>`;

const footer = ({ brand, words }: Reader) =>
  html`<footer>
    ${brand?.termsUrl && html`<a href="${brand.termsUrl}">${words.terms}</a>`}
    ${brand?.email && html`<a href="mailto:${brand.email}">${words.contact}</a>`}
  </footer>`;
