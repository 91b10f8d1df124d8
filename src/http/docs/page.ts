import type { OpenApiDocument } from '../api/openapi/types';
import { html, type Content, type Html } from '../../platform/markup/html';
import { nextTurn } from '../../platform/tasks/turns';
import { commonErrors } from './errors';
import { fieldsOf, isResource } from './fields';
import { methodBadge, operationSection } from './operation';
import { STYLE } from './style';
import { paragraphs } from './text';
import { webhookSection } from './webhook';

interface Chapter {
  title: string;
  links: Content;
  content: Content;
}

const anchorOf = (title: string) => title.toLowerCase().replaceAll(' ', '-');

function tagChapter(
  { name, description }: OpenApiDocument['tags'][number],
  document: OpenApiDocument,
): Chapter {
  const endpoints = Object.entries(document.paths)
    .flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => ({ ...operation, method, path })),
    )
    .filter(({ tags }) => tags?.includes(name));
  return {
    title: name,
    links: endpoints.map(
      ({ operationId, method, summary }) =>
        html`<a href="#${operationId}">${methodBadge(method)}${summary}</a>`,
    ),
    content: [paragraphs(description), endpoints.map((endpoint) => operationSection(endpoint, document))],
  };
}

function webhooks({ webhooks: items, components }: OpenApiDocument): Chapter {
  const all = Object.values(items).flatMap((item) => Object.values(item));
  return {
    title: 'Webhooks',
    links: all.map(({ operationId, summary }) => html`<a href="#${operationId}">${summary}</a>`),
    content: all.map((webhook) => webhookSection(webhook, components.schemas)),
  };
}

function objects({ components: { schemas } }: OpenApiDocument): Chapter {
  const shown = Object.entries(schemas).filter(([, schema]) => isResource(schema));
  return {
    title: 'Objects',
    links: shown.map(([name]) => html`<a href="#${name}">${name}</a>`),
    content: shown.map(
      ([name, schema]) =>
        html`<article id="${name}">
          <div>
            <h3>${name}</h3>
            ${fieldsOf(schema, schemas)}
          </div>
        </article>`,
    ),
  };
}

/** The whole reference as one page, with no script and nothing else to fetch. */
export async function referencePage(document: OpenApiDocument): Promise<Html> {
  const { info, components } = document;
  const chapters: Chapter[] = [];
  for (const write of [...document.tags.map((tag) => () => tagChapter(tag, document)), webhooks, objects]) {
    await nextTurn();
    chapters.push(write(document));
  }
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${info.title}</title>
        <link rel="icon" href="data:," />
        ${STYLE}
      </head>
      <body>
        <nav aria-label="Contents">
          <a class="brand" href="#top">${info.title}</a>
          <a href="#errors">Errors</a>
          ${chapters.map(
            ({ title, links }) =>
              html`<details name="contents">
                <summary>${title}</summary>
                ${links}
              </details>`,
          )}
        </nav>
        <main id="top">
          <h1>API reference</h1>
          ${paragraphs(info.description)}
          ${Object.values(components.securitySchemes).map(({ description }) => paragraphs(description))}
          <p>
            <a href="openapi.json">openapi.json</a> has all of this as OpenAPI ${document.openapi}, to
            generate a client from.
          </p>
          ${commonErrors(document)}
          ${chapters.map(
            ({ title, content }) =>
              html`<section id="${anchorOf(title)}">
                <h2>${title}</h2>
                ${content}
              </section>`,
          )}
        </main>
      </body>
    </html>`;
}
