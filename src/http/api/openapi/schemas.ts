import { z } from 'zod';
import { GLOSSARY } from '../reference/glossary';
import type { Schema, Schemas } from './types';

const PREFIX = '#/components/schemas/';

export const pascalCase = (name: string): string =>
  name.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());

export const refTo = (id: string): Schema => ({ $ref: PREFIX + pascalCase(id) });

export const nameOf = (ref: string): string => ref.slice(ref.lastIndexOf('/') + 1);

export const resolve = (schema: Schema, schemas: Schemas): Schema =>
  (schema.$ref && schemas[nameOf(schema.$ref)]) || schema;

/** What a value can be, null apart. */
export const choicesOf = (schema: Schema): Schema[] =>
  (schema.oneOf ?? schema.anyOf ?? [schema]).filter(({ type }) => type !== 'null');

export const typesOf = ({ type = [] }: Schema): string[] => [type].flat();

export const isNullable = (schema: Schema): boolean =>
  [schema, ...(schema.anyOf ?? [])].flatMap(typesOf).includes('null');

/** Turns zod schemas into JSON Schema, and collects those that have an id as named components. */
export class Components {
  readonly schemas: Schemas = {};

  /** `input` is what a caller sends, before defaults and transforms. */
  describe(schema: z.ZodType, io: 'input' | 'output'): Schema {
    // Wrapped, since zod writes the root in place even when it has an id.
    const { items, $defs = {} } = z.toJSONSchema(z.array(schema), {
      io,
      override: ({ jsonSchema }) => tidy(jsonSchema, io),
    });
    for (const [id, definition] of Object.entries($defs)) this.add(id, withComponentRefs(definition));
    return explained(withComponentRefs(items));
  }

  /** Gives a reference to it. */
  add(id: string, schema: Schema): Schema {
    this.schemas[pascalCase(id)] = explained(schema, pascalCase(id));
    return refTo(id);
  }
}

/** Gives each field that has no description the glossary's, if it has one. */
function explained(schema: Schema, owner?: string): Schema {
  for (const [name, field] of Object.entries(schema.properties ?? {}))
    field.description ??= choicesOf(field)[0]?.description ?? GLOSSARY[`${owner}.${name}`] ?? GLOSSARY[name];
  const { properties = {}, items, anyOf = [], oneOf = [] } = schema;
  for (const inner of [...Object.values(properties), ...(items ? [items] : []), ...anyOf, ...oneOf])
    explained(inner, owner);
  return schema;
}

function tidy(schema: z.core.JSONSchema.BaseSchema, io: 'input' | 'output'): void {
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
  if (schema.format) delete schema.pattern;
  // Answers may gain fields, and a generated client must not refuse them then.
  if (io === 'output' && schema.additionalProperties === false) delete schema.additionalProperties;
}

const withComponentRefs = (schema: unknown): Schema =>
  JSON.parse(JSON.stringify(schema), (key, value: unknown) => {
    if (typeof value !== 'string') return value;
    if (key === 'id') return undefined;
    return key === '$ref' ? PREFIX + pascalCase(nameOf(value)) : value;
  });
