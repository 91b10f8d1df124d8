import { may } from '../../app/members/permissions';
import type { Role } from '../../domain/roles';
import type { Tenant } from '../../platform/db/schema';
import { html, type Content, type Html } from '../../platform/markup/html';
import { LOGO, STYLESHEET } from './assets';
import { hidden } from './parts/forms';
import { SECTIONS, type Section } from './sections';
import { capitalized } from './words';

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
  who: string;
  role: Role;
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

export function inShell(
  { title, section, body }: Screen,
  { tenant, who, role, csrf, openAttention }: Shell,
): Html {
  const links = SECTIONS.filter(
    ({ name, as }) => may(role, as) && !(tenant.live && name === 'Test clocks'),
  ).map(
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
          <strong>${tenant.name}<small>${who}</small><small>${capitalized(role)}</small></strong>
          <span class="badge ${tenant.live ? 'good' : 'warn'}">${tenant.live ? 'Live' : 'Test mode'}</span>
          ${hidden({ csrf })}
          <button>Sign out</button>
        </form>
      </header>
      <main>${body}</main>
    </div>`,
  );
}
