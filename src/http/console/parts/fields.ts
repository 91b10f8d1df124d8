import { exponentOf, toDecimal } from '../../../domain/money';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { minorUnits, readNumber } from './readers';

export type Typed = Record<string, unknown>;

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

export interface Look {
  hint?: Content;
  placeholder?: string;
  /** Its share of a row. */
  width?: 'quarter' | 'third' | 'half' | 'two-thirds';
  required?: boolean;
  /** What a blank means to the API. By default it is left out. */
  blank?: unknown;
}

type Initial = string | number | null | undefined;

/** A labelled control that holds one value. */
export function single(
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

/** A time in UTC, to the minute. */
export const minute = (name: string, label: string, initial: Date, look: Look = {}): Field =>
  single(
    name,
    label,
    initial.toISOString().slice(0, 16),
    look,
    input('datetime-local', look),
    (time) => `${time}:00Z`,
  );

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
