import { ONE, formatDecimal, parseDecimal } from '../../../domain/invoicing/arithmetic';
import { exponentOf, fromDecimal, toDecimal } from '../../../domain/money';
import { invalid } from '../../../platform/errors/problems';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { twoLines } from './blocks';

export type Typed = Record<string, unknown>;
export type Option = readonly [value: string, text: string, hint?: string];

/** One control of a form. Its name is the path of the API's field that it fills, such as `address.city`. */
export interface Field {
  name: string;
  label: string;
  /** What it holds until someone types. */
  initial: string[];
  /** The same, in words. */
  shown: Content;
  draw(values: string[], isWrong: boolean): Html;
  /** The API's value. */
  read(values: string[]): unknown;
}

interface Look {
  hint?: Content;
  placeholder?: string;
  /** Its share of a row. */
  width?: 'quarter' | 'third' | 'half' | 'two-thirds';
  required?: boolean;
  /** What a blank means to the API. By default it is left out. */
  blank?: unknown;
}

type Initial = string | number | null | undefined;

function single(
  name: string,
  label: string,
  initial: Initial,
  look: Look,
  control: (value: string, attributes: Html) => Html,
  convert: (text: string) => unknown = String,
): Field {
  const { hint, width, required, blank } = look;
  const hintId = `${name}-hint`;
  return {
    name,
    label,
    initial: [String(initial ?? '')],
    shown: initial === null || initial === undefined ? undefined : String(initial),
    read: ([text]) => (text ? convert(text) : blank),
    draw: ([value = ''], isWrong) =>
      html`<div class="field ${width}">
        <label for="${name}">${label}</label>
        ${control(value, html`id="${name}" name="${name}" aria-invalid="${String(isWrong)}" ${required && 'required'} ${hint && html`aria-describedby="${hintId}"`}`)}
        ${hint && html`<small id="${hintId}">${hint}</small>`}
      </div>`,
  };
}

const input =
  (type: string, { placeholder }: Look) =>
  (value: string, attributes: Html) =>
    html`<input
      type="${type}"
      ${attributes}
      value="${value}"
      placeholder="${placeholder}"
      autocomplete="off"
    />`;

export const text = (
  name: string,
  label: string,
  initial?: Initial,
  look: Look = {},
  convert?: (text: string) => unknown,
): Field => single(name, label, initial, look, input('text', look), convert);

/** It is never sent back to the browser. */
export const secret = (name: string, label: string, look: Look = {}): Field =>
  single(name, label, '', look, (_, attributes) => input('password', look)('', attributes));

export const lines = (
  name: string,
  label: string,
  initial?: Initial,
  look: Look = {},
  convert?: (text: string) => unknown,
): Field =>
  single(
    name,
    label,
    initial,
    look,
    (value, attributes) =>
      html`<textarea ${attributes} rows="3" placeholder="${look.placeholder}">${value}</textarea>`,
    (text) => (convert ?? String)(text.replaceAll('\r\n', '\n')),
  );

/** A comma is refused, never guessed at. */
export function readNumber(typed: string, name: string): number {
  if (/^\d{1,15}(\.\d+)?$/.test(typed)) return Number(typed);
  throw invalid('invalid_number', `${name}: type a number in plain digits, such as 12 or 7.5.`, name);
}

/** A name and its value on each line. */
export function readPairs(typed: string, name: string): Record<string, string> {
  const pairs = typed.split(/\s*\n\s*/).map((line) => line.split(/\s+/));
  if (pairs.every((pair) => pair.length === 2)) return Object.fromEntries(pairs);
  throw invalid('invalid_pairs', `${name}: each line takes a name, a space and a value.`, name);
}

export const numeric = (name: string, label: string, initial?: Initial, look: Look = {}): Field =>
  text(name, label, initial, look, (typed) => readNumber(typed, name));

/** A day, which the API gets as its first moment in UTC. */
export const date = (name: string, label: string, initial?: Date | null, look: Look = {}): Field =>
  single(
    name,
    label,
    initial?.toISOString().slice(0, 10),
    look,
    input('date', look),
    (day) => `${day}T00:00:00Z`,
  );

/** People type major units. */
export function minorUnits(typed: unknown, currency: string, name = 'amount'): number {
  const exponent = exponentOf(currency);
  const amount = fromDecimal(String(typed), exponent);
  if (amount) return amount;
  throw invalid(
    'invalid_amount',
    `Type an amount of ${currency} above zero, such as ${toDecimal(1250, exponent)}.`,
    name,
  );
}

/** As `minorUnits`, for a price that may be zero or finer than a cent. */
export function fineMinorUnits(typed: string, currency: string, name: string): number | string {
  const exponent = exponentOf(currency);
  if (!/^\d{1,12}(\.\d{1,12})?$/.test(typed))
    throw invalid(
      'invalid_amount',
      `Type an amount of ${currency}, such as ${toDecimal(1250, exponent)}.`,
      name,
    );
  const parts = parseDecimal(typed) * 10n ** BigInt(exponent);
  return parts % ONE === 0n ? Number(parts / ONE) : formatDecimal(parts);
}

export const amount = (
  name: string,
  label: string,
  currency: string,
  initial?: number,
  look: Look = {},
): Field => ({
  ...text(name, `${label} in ${currency}`, initial && toDecimal(initial, exponentOf(currency)), {
    required: true,
    ...look,
  }),
  read: ([typed]) => minorUnits(typed, currency, name),
});

const textsOf = (options: readonly Option[], values: readonly string[]) =>
  options.flatMap(([value, text]) => (values.includes(value) ? text : [])).join(', ');

export const dropdown = (
  name: string,
  label: string,
  options: readonly Option[],
  initial?: string | null,
  look: Look = {},
): Field => ({
  ...single(
    name,
    label,
    initial,
    look,
    (chosen, attributes) =>
      html`<select ${attributes}>
        ${options.map(([value, text]) => html`<option value="${value}" ${value === chosen && 'selected'}>${text}</option>`)}
      </select>`,
  ),
  shown: textsOf(options, [initial ?? '']),
});

const box = (type: 'radio' | 'checkbox', name: string, [value, label, hint]: Option, checked: boolean) =>
  html`<label class="choice">
    <input
      type="${type}"
      name="${name}"
      value="${value}"
      ${type === 'radio' && 'required'}
      ${checked && 'checked'}
    />
    <span>${twoLines(label, hint)}</span>
  </label>`;

const group = (
  type: 'radio' | 'checkbox',
  name: string,
  label: string,
  options: readonly Option[],
  initial: string[],
  hint?: string,
) => ({
  name,
  label,
  initial,
  shown: textsOf(options, initial),
  draw: (chosen: string[]) =>
    html`<fieldset class="${type === 'checkbox' && options.length > 4 && 'many'}">
      <legend>${twoLines(label, hint)}</legend>
      ${options.map((option) => box(type, name, option, chosen.includes(option[0])))}
    </fieldset>`,
});

export const oneOf = (name: string, label: string, options: readonly Option[], initial?: string): Field => ({
  ...group('radio', name, label, options, initial ? [initial] : []),
  read: ([chosen]) => chosen,
});

export const someOf = (
  name: string,
  label: string,
  options: readonly Option[],
  initial: string[],
  look: { hint?: string; blank?: unknown },
): Field => ({
  ...group('checkbox', name, label, options, initial, look.hint),
  read: (chosen) => (chosen.length ? chosen : look.blank),
});

export const toggle = (name: string, label: string, initial: boolean, hint?: string): Field => ({
  name,
  label,
  initial: initial ? ['on'] : [],
  shown: initial ? 'Yes' : 'No',
  draw: (values) => box('checkbox', name, ['on', label, hint], values.length > 0),
  read: (values) => values.length > 0,
});

export const valuesOf = (typed: Typed, name: string): string[] => [typed[name] ?? []].flat().map(String);

/** With `typed`, the form is shown again as it was sent. */
export const drawFields = (fields: Field[], typed?: Typed, wrong?: Field): Html =>
  html`<div class="fields">
    ${fields.map((field) => field.draw(typed ? valuesOf(typed, field.name) : field.initial, field === wrong))}
  </div>`;

/** The form as a request of the API. Only our own fields' names become keys. */
export function readFields(fields: Field[], typed: Typed): Typed {
  const request: Typed = {};
  for (const { name, read } of fields) {
    const value = read(valuesOf(typed, name));
    if (value === undefined) continue;
    const [last = '', ...parents] = name.split('.').reverse();
    parents.reduceRight((within, key) => (within[key] ??= {}) as Typed, request)[last] = value;
  }
  return request;
}

/** The control that a refusal is about, and the refusal with that control's label for the API's name. */
export function blame(fields: Field[], { detail, param }: { detail: string; param: string | null }) {
  const field = fields.find(({ name }) => `${param}.`.startsWith(`${name}.`));
  const isNamed = field && param && detail.startsWith(param);
  return {
    field,
    detail: isNamed ? field.label + detail.slice(param.length).replace('be null', 'be blank') : detail,
  };
}
