import { unescape } from 'node:querystring';

/** Opens a placeholder or, in a richer template language, a statement or a comment. */
const OPENER = /\{[{%#]/;
const ESCAPE =
  /(?:%u|(?<!\\)\\+u)([\da-f]{4})|(?:%|(?<!\\)\\+x)([\da-f]{2})|&#x([\da-f]+);?|&#(\d+);?|&(lbrace|lcub|amp);/gi;
const MULTIBYTE_ESCAPE = /(?:%[89a-f][\da-f])+/gi;
const MAX_LAYERS = 8;

const character = (code: number) => (code <= 0xffff ? String.fromCharCode(code) : '?');

/** Undoes one layer of URL, JSON, XML and HTML escapes, and folds look-alikes such as a full-width brace. */
function unescapeOnce(text: string): string {
  const unescaped = text
    .replace(MULTIBYTE_ESCAPE, (bytes) => unescape(bytes))
    .replace(ESCAPE, (_, unit?: string, byte?: string, hex?: string, decimal?: string, name?: string) => {
      if (name) return name.toLowerCase() === 'amp' ? '&' : '{';
      return character(decimal ? Number(decimal) : parseInt(unit ?? byte ?? hex ?? '', 16));
    });
  return unescaped.normalize('NFKC');
}

/**
 * Whether a vault could find a template in this text, however many times it decoded it first.
 * Closing braces do nothing alone, and nested JSON is full of them.
 */
export function holdsTemplateSyntax(text: string): boolean {
  let layer = text;
  for (let depth = 0; depth < MAX_LAYERS; depth++) {
    if (OPENER.test(layer)) return true;
    const next = unescapeOnce(layer);
    if (next === layer) return false;
    layer = next;
  }
  return true;
}
