import { html } from '../../../platform/markup/html';
import { twoLines } from './blocks';
import { single, type Field, type Look } from './fields';

// The fields that offer options.

export type Option = readonly [value: string, text: string, hint?: string];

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
