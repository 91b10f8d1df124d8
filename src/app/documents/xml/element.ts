import XMLBuilder from 'fast-xml-builder';

/** Children by name, in order. `@name` is an attribute, `#text` the text, and what is undefined is left out. */
export interface Element {
  [name: string]: string | undefined | Element | Element[];
}

/** XML has no way to write these, not even escaped. */
const FORBIDDEN = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/** A name with no prefix is in the `ram` namespace, as nearly all are. */
function qualified(element: Element): Element {
  const children = Object.entries(element).map(([name, child]) => [
    /^[@#]|:/.test(name) ? name : `ram:${name}`,
    Array.isArray(child) ? child.map(qualified) : typeof child === 'object' ? qualified(child) : child,
  ]);
  return Object.fromEntries(children);
}

export function serialize(root: Element): string {
  const builder = new XMLBuilder({ format: true, ignoreAttributes: false, attributeNamePrefix: '@' });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${builder.build(qualified(root))}`.replace(
    FORBIDDEN,
    '\uFFFD',
  );
}
