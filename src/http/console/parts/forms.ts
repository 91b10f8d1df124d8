import { html, type Html } from '../../../platform/markup/html';

export const hidden = (fields: Record<string, string>): Html[] =>
  Object.entries(fields).map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`,
  );

export const select = (
  label: string,
  name: string,
  options: [value: string, text: string][],
  chosen = '',
): Html =>
  html`<select name="${name}" aria-label="${label}">
    ${options.map(([value, text]) => html`<option value="${value}" ${value === chosen && 'selected'}>${text}</option>`)}
  </select>`;
