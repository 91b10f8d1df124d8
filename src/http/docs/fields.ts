import { choicesOf, isNullable, nameOf, resolve, typesOf } from '../api/openapi/schemas';
import type { Header, Parameter, Schema, Schemas } from '../api/openapi/types';
import { html, type Content, type Html } from '../../platform/markup/html';
import { inline } from './text';

/** An object that the API shows is described once, and linked to. Anything else is spelt out in place. */
export const isResource = (schema: Schema): boolean => schema.properties?.object?.const !== undefined;

export const linksTo = (schema: Schema, schemas: Schemas): string | undefined =>
  schema.$ref && isResource(resolve(schema, schemas)) ? nameOf(schema.$ref) : undefined;

export function typeOf(schema: Schema, schemas: Schemas): Content {
  const [first = schema] = choicesOf(schema);
  const name = linksTo(first, schemas);
  if (name) return html`<a href="#${name}">${name}</a>`;
  if (first.items) return html`list of ${typeOf(first.items, schemas)}`;
  return first.format ?? typesOf(resolve(first, schemas))[0] ?? 'any';
}

function limitsOf({ minimum, maximum, maxLength, maxItems, default: fallback }: Schema): string {
  return [
    minimum !== undefined && maximum !== undefined && `${minimum} to ${maximum.toLocaleString('en')}`,
    maxLength && `up to ${maxLength.toLocaleString('en')} characters`,
    maxItems && `up to ${maxItems}`,
    fallback !== undefined && `default ${JSON.stringify(fallback)}`,
  ]
    .map((limit) => (limit ? ` · ${limit}` : ''))
    .join('');
}

function field(name: string, { schema, required, description }: Header, schemas: Schemas): Html {
  const [first = schema] = choicesOf(schema);
  const inner = first.items ?? first;
  const values = inner.enum ?? (inner.const === undefined ? [] : [inner.const]);
  const about = description ?? schema.description;
  const children = linksTo(inner, schemas) ? undefined : fieldsOf(first.items ?? schema, schemas);
  return html`<li>
    <b>${name}</b>
    <small
      >${typeOf(schema, schemas)}${isNullable(schema) && ' or null'}${limitsOf({ ...first, ...schema })}</small
    >
    ${required && html`<em>required</em>`} ${about && html`<p>${inline(about)}</p>`}
    ${values.length > 0 && html`<p>${values.map((value) => html`<code>${String(value)}</code> `)}</p>`}
    ${children && folded('Fields', children)}
  </li>`;
}

export const fieldList = (fields: Html[]): Html | undefined =>
  fields.length
    ? html`<ul class="fields">
        ${fields}
      </ul>`
    : undefined;

export const parameterList = (
  parameters: Parameter[],
  place: Parameter['in'],
  schemas: Schemas,
): Html | undefined =>
  fieldList(parameters.filter((each) => each.in === place).map((each) => field(each.name, each, schemas)));

const folded = (title: string | undefined, content: Content) =>
  html`<details>
    <summary>${title}</summary>
    ${content}
  </details>`;

/** An object's fields, or those of each shape that it can take. */
export function fieldsOf(given: Schema, schemas: Schemas): Html | undefined {
  const shapes = choicesOf(resolve(given, schemas))
    .map((choice) => resolve(choice, schemas))
    .filter(({ properties }) => properties);
  if (shapes.length > 1) return html`${shapes.map((shape) => folded(shape.title, fieldsOf(shape, schemas)))}`;
  const [shape = {}] = shapes;
  const isRequired = (name: string) => 'additionalProperties' in shape && shape.required?.includes(name);
  return fieldList(
    Object.entries(shape.properties ?? {}).map(([name, schema]) =>
      field(name, { schema, required: isRequired(name) }, schemas),
    ),
  );
}
