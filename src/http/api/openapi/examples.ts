import { FIELDS, idOf, MARCH, OBJECTS } from './example-values';
import { choicesOf, isNullable, resolve, typesOf } from './schemas';
import type { Schema, Schemas } from './types';

/** A value for a schema: its required fields, filled from the example story where that has a value for them. */
export function exampleOf(given: Schema, schemas: Schemas, name = ''): unknown {
  if (isNullable(given)) return null;
  const schema = resolve(choicesOf(given)[0] ?? given, schemas);
  if (schema.const !== undefined) return schema.const;
  if (schema.enum) return schema.enum[0];
  switch (typesOf(schema)[0]) {
    case 'object':
      return objectOf(schema, schemas);
    case 'array':
      return schema.items && name === 'data' ? [exampleOf(schema.items, schemas)] : [];
    case 'string':
      return schema.format === 'date-time' ? MARCH : '…';
    case 'boolean':
      return false;
    default:
      return schema.minimum ?? 0;
  }
}

function objectOf({ properties = {}, required = [] }: Schema, schemas: Schemas) {
  const kind = String(properties.object?.const);
  const known: Record<string, unknown> = { id: idOf(kind), ...FIELDS, ...OBJECTS[kind] };
  const fields = Object.entries(properties).filter(([name]) => required.includes(name));
  return Object.fromEntries(
    fields.map(([name, field]) => [
      name,
      fits(known[name], field) ? known[name] : exampleOf(field, schemas, name),
    ]),
  );
}

/** One name can mean different things in different objects. */
function fits(value: unknown, field: Schema): boolean {
  if (value === null) return isNullable(field);
  const type = Array.isArray(value) ? 'array' : typeof value === 'number' ? 'integer' : typeof value;
  return choicesOf(field).some(
    (choice) =>
      typesOf(choice).includes(type) &&
      (choice.enum?.includes(value) ?? true) &&
      (choice.const ?? value) === value,
  );
}
