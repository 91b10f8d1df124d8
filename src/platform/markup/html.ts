/** Markup that is safe to send. Only the `html` tag makes it, so users' text stays text. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | null | undefined | Content[];

const escape = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join('');
  return content === false || content === null || content === undefined ? '' : escape(String(content));
}

export const html = (markup: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(markup.reduce((page, part, index) => page + render(values[index - 1]) + part));
