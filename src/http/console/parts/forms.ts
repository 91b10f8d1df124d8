import { html, type Content, type Html } from '../../../platform/markup/html';
import { twoLines } from './blocks';

export const hidden = (fields: Record<string, string>): Html[] =>
  Object.entries(fields).map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`,
  );

export const textField = (label: Content, name: string, value: unknown, maxLength = 255): Html =>
  html`<label class="field"
    >${label}
    <input name="${name}" value="${String(value ?? '')}" maxlength="${maxLength}" autocomplete="off"
  /></label>`;

export const choice = (
  name: string,
  value: string,
  [label, hint]: readonly [string, string],
  checked: boolean,
): Html =>
  html`<label class="choice">
    <input type="radio" name="${name}" value="${value}" required ${checked && 'checked'} />
    <span>${twoLines(label, hint)}</span>
  </label>`;

export const select = (
  label: string,
  name: string,
  options: [value: string, text: string][],
  chosen = '',
): Html =>
  html`<select name="${name}" aria-label="${label}">
    ${options.map(([value, text]) => html`<option value="${value}" ${value === chosen && 'selected'}>${text}</option>`)}
  </select>`;
