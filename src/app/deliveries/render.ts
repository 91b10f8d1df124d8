import Mustache, { type TemplateSpans } from 'mustache';
import { invalid } from '../../platform/errors/problems';
import { html } from '../../platform/markup/html';
import type { Template } from './default-templates';
import { layOut, testBanner, type Look } from './layout';
import { oneLine, VARIABLES, type Variables } from './variables';
import type { Wording } from './wording/wording';

export type Email = Record<keyof Template, string>;

const MAX_NESTING = 10;
const NAMING_TAGS = ['name', '&', '#', '^'];

/** A writer of its own each time: the shared one would cache every draft for ever. */
const writer = () => new Mustache.Writer();

/** A tag, or all that follows a change of the delimiters. */
const TAG = /\{\{\s*(?:=.*|\{.*?(?:\}\}\}|$)|.*?(?:\}\}|$))/gs;
const LONGEST_GAP = 100;

/** Mustache takes quadratic time over a run of white space in a tag, where it means nothing. */
const withShortGaps = (source: string) =>
  source.replace(TAG, (tag) => tag.replace(/\s+/g, (gap) => gap.slice(0, LONGEST_GAP)));

/** Values are escaped before Mustache sees them, so no kind of tag can opt out. */
function fill(template: string, variables: Variables, escape = (text: string) => text): string {
  const view = Object.fromEntries(VARIABLES.map((name) => [name, escape(variables[name])]));
  return writer().render(withShortGaps(template), view, undefined, { escape: String });
}

export function renderEmail(template: Template, variables: Variables, look: Look): Email {
  const subject = oneLine(fill(template.subject, variables));
  const text = fill(template.text, variables);
  return {
    subject,
    text,
    html: template.html
      ? fill(template.html, variables, (value) => html`${value}`.markup)
      : layOut(subject, text, variables, look),
  };
}

/** In every part, and whoever worded it. */
export function markAsTest(email: Email, wording: Wording): Email {
  const bodyAt = email.html.search(/<body[\s>]/i);
  const top = bodyAt < 0 ? 0 : email.html.indexOf('>', bodyAt) + 1;
  return {
    subject: `${wording.test.tag} ${email.subject}`,
    text: `${wording.test.warning}\n\n${email.text}`,
    html: email.html.slice(0, top) + testBanner(wording).markup + email.html.slice(top),
  };
}

/** Refuses now what would otherwise fail, or leave a gap, in front of a customer. */
export function checkTemplate(part: string, source: string): void {
  const malformed = (cause: string) => invalid('invalid_template', `${part}: ${cause}.`, part);

  function check(spans: TemplateSpans, depth: number): void {
    if (depth > MAX_NESTING) throw malformed(`Sections can nest ${MAX_NESTING} deep at most`);
    for (const [tag, name, , , inner] of spans) {
      if (tag === '>') throw malformed(`The partial "${name}" cannot be used, as there are none`);
      if (NAMING_TAGS.includes(tag) && !VARIABLES.some((known) => known === name)) {
        const detail = `${part}: "${name}" is not a variable. There are: ${VARIABLES.join(', ')}.`;
        throw invalid('unknown_variable', detail, part);
      }
      if (Array.isArray(inner)) check(inner, depth + 1);
    }
  }

  let spans: TemplateSpans;
  try {
    spans = writer().parse(withShortGaps(source));
  } catch (error) {
    throw malformed(error instanceof Error ? error.message : String(error));
  }
  check(spans, 0);
}
