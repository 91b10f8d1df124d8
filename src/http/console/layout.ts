import type { Tenant } from '../../platform/db/schema';
import { html, type Content, type Html } from '../../platform/markup/html';
import { LOGO, STYLESHEET } from './assets';
import { hidden } from './parts/forms';

const SECTIONS = [
  { name: 'Overview', href: '/console', icon: 'M2.5 13.5v-5M6.2 13.5v-11M9.8 13.5v-7M13.5 13.5v-9' },
  {
    name: 'Subscriptions',
    href: '/console/subscriptions',
    icon: 'M2.5 7.5a5.5 5.5 0 0 1 10-2.5M13 2v3.2H9.8M13.5 8.5a5.5 5.5 0 0 1-10 2.5M3 14v-3.2h3.2',
  },
  { name: 'Payments', href: '/console/payments', icon: 'M1.75 3.5h12.5v9H1.75zM1.75 6.5h12.5M4.5 10h2' },
  { name: 'Attention', href: '/console/attention', icon: 'M3.5 14V2.5h9l-2 3.25 2 3.25h-9' },
  { name: 'Test clocks', href: '/console/clocks', icon: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 5v3.2l2 1.3' },
] as const;

export type Section = (typeof SECTIONS)[number]['name'];

export interface Screen {
  title: string;
  section?: Section;
  body: Content;
  status?: number;
  /** Something is under way, so the browser should look again shortly. */
  refresh?: boolean;
}

interface Shell {
  tenant: Tenant;
  csrf: string;
  openAttention: number;
}

const brand = html`<a class="brand" href="/console"><img src="${LOGO.url}" alt="" />Perennial</a>`;

const page = (title: string, body: Html) =>
  html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · Perennial</title>
        <link rel="icon" href="${LOGO.url}" />
        <link rel="stylesheet" href="${STYLESHEET.url}" />
      </head>
      <body>
        ${body}
      </body>
    </html>`;

/** For someone who is not signed in. */
export const onItsOwn = (title: string, body: Html): Html =>
  page(
    title,
    html`<main class="alone">
      ${brand}
      <div class="card dialog">${body}</div>
    </main>`,
  );

export function inShell({ title, section, body }: Screen, { tenant, csrf, openAttention }: Shell): Html {
  const links = SECTIONS.filter(({ name }) => !tenant.live || name !== 'Test clocks').map(
    ({ name, href, icon }) =>
      html`<a href="${href}" aria-current="${name === section ? 'page' : 'false'}">
        <svg viewBox="0 0 16 16" aria-hidden="true"><path d="${icon}" /></svg>
        ${name}
        ${name === 'Attention' && openAttention > 0 && html`<span class="count">${openAttention}</span>`}
      </a>`,
  );
  return page(
    title,
    html`<div class="shell">
      <header class="sidebar">
        ${brand}
        <nav aria-label="Sections">${links}</nav>
        <form class="account" method="post" action="/console/sign-out">
          <strong>${tenant.name}</strong>
          <span class="badge ${tenant.live ? 'good' : 'warn'}">${tenant.live ? 'Live' : 'Test mode'}</span>
          ${hidden({ csrf })}
          <button>Sign out</button>
        </form>
      </header>
      <main>${body}</main>
    </div>`,
  );
}
