import type { OpenApiDocument, PathItem } from '../api/openapi/types';
import { html, type Content, type Html } from '../../platform/markup/html';
import { fieldsOf, isResource } from './fields';
import { methodBadge, operationSection, type Endpoint } from './operation';
import { STYLE } from './style';
import { asText, codeSample, inline, paragraphs } from './text';

interface Chapter {
  title: string;
  links: Content;
  content: Content;
}

const anchorOf = (title: string) => title.toLowerCase().replaceAll(' ', '-');

const endpointsOf = (item: PathItem, path?: string): Endpoint[] =>
  Object.entries(item).map(([method, operation]) => ({ ...operation, method, path }));

function chapterOf(title: string, about: Content, endpoints: Endpoint[], document: OpenApiDocument): Chapter {
  return {
    title,
    links: endpoints.map(
      ({ operationId, method, summary }) =>
        html`<a href="#${operationId}">${methodBadge(method)}${summary}</a>`,
    ),
    content: [about, endpoints.map((endpoint) => operationSection(endpoint, document))],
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

function errors({ components: { responses } }: OpenApiDocument): Html {
  const refusals = Object.values(responses).map(({ description, content = {} }) => ({
    description,
    example: Object.values(content)[0]?.example,
  }));
  const rows = refusals.map(
    ({ description, example }) =>
      html`<li><b>${String(Reflect.get(Object(example), 'status'))}</b> ${inline(description)}</li>`,
  );
  return html`<article id="errors">
    <div>
      <h3>Errors</h3>
      <p>${inline('An error is an RFC 9457 problem. Branch on `code`; `param` names the field at fault.')}</p>
      <ul class="fields">
        ${rows}
      </ul>
    </div>
    <div class="samples">${codeSample('application/problem+json', asText(refusals[0]?.example))}</div>
  </article>`;
}

function chaptersOf(document: OpenApiDocument): Chapter[] {
  const endpoints = Object.entries(document.paths).flatMap(([path, item]) => endpointsOf(item, path));
  const webhooks = Object.values(document.webhooks).flatMap((item) => endpointsOf(item));
  return [
    ...document.tags.map(({ name, description }) =>
      chapterOf(
        name,
        paragraphs(description),
        endpoints.filter(({ tags }) => tags?.includes(name)),
        document,
      ),
    ),
    chapterOf('Webhooks', undefined, webhooks, document),
    objects(document),
  ];
}

/** The whole reference as one page, with no script and nothing else to fetch. */
export function referencePage(document: OpenApiDocument): Html {
  const { info, components } = document;
  const chapters = chaptersOf(document);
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
          ${errors(document)}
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
