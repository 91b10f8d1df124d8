import { html, type Html } from '../../../platform/markup/html';
import type { Field, Typed } from '../parts/fields';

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
