import { html, type Content, type Html } from '../../platform/markup/html';

/** The document's descriptions use two things from Markdown: code spans and paragraphs. */
export const inline = (text = ''): Content =>
  text.split('`').map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));

export const paragraphs = (text?: string): Content =>
  text?.split('\n\n').map((paragraph) => html`<p>${inline(paragraph)}</p>`);

const JSON_STRING = /("(?:[^"\\]|\\.)*":?)/;

const highlighted = (code: string): Content =>
  code
    .split(JSON_STRING)
    .map((part, index) =>
      index % 2 ? html`<span class="${part.endsWith(':') ? 'key' : 'string'}">${part}</span>` : part,
    );

export const asText = (example: unknown): string =>
  typeof example === 'string' ? example : JSON.stringify(example, null, 2);

export const codeSample = (caption: string, code: string): Html =>
  html`<figure>
    <figcaption>${caption}</figcaption>
    <pre tabindex="0">${highlighted(code)}</pre>
  </figure>`;

export const titled = (title: string, content: Content): Content =>
  content &&
  html`<h4>${title}</h4>
    ${content}`;
