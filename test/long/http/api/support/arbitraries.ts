import fc from 'fast-check';

// None of these is an address: fuzzing must not make the product call anything but the test's own servers.
const AWKWARD_TEXT = [
  '',
  ' ',
  '\0',
  '\ud800',
  '😀',
  '%',
  '%zz',
  "'; select 1; --",
  '<b>',
  '{{#a}}',
  '{{',
  'a\r\nb',
  '__proto__',
  'constructor',
  'toString',
  'x'.repeat(255),
  'x'.repeat(5000),
  '-1',
  '1e309',
  '0000-01-01T00:00:00Z',
  '9999-12-31T23:59:59Z',
  '2026-02-30T00:00:00Z',
];
const AWKWARD_NUMBERS = [0, -1, 1, 0.5, 1e-9, 2 ** 31, 2 ** 53 - 1, 1e308];

export const text = fc.oneof(fc.constantFrom(...AWKWARD_TEXT), fc.string({ unit: 'binary', maxLength: 20 }));
export const junk = fc.oneof(
  text,
  fc.constantFrom(...AWKWARD_NUMBERS, null, true, [], {}),
  fc.jsonValue({ maxDepth: 2 }),
);

const TIMES = [
  '1970-01-01T00:00:00Z',
  '2026-03-01T00:00:00Z',
  '2026-03-31T01:30:00+02:00',
  '2026-04-02T00:00:00Z',
];

/** Values that mostly fit a schema, and lean to its edges. `known` has real values by a field's name. */
export function fitting(spec, given, known, name) {
  const schema = spec.resolve(given);
  const inner = (each, key = name) => fitting(spec, each, known, key);
  if (known[name]) return fc.constantFrom(...known[name]);
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map((each) => inner(each)));
  if (schema.enum ?? schema.const) return fc.constantFrom(...(schema.enum ?? [schema.const]));
  if (schema.format === 'date-time') return fc.constantFrom(...TIMES);

  const { minimum = 0, maximum = 2 ** 53 - 1, properties, required = [], additionalProperties } = schema;
  switch ([schema.type].flat()[0]) {
    case 'object': {
      if (!properties) return fc.dictionary(text, inner(additionalProperties || {}, ''), { maxKeys: 2 });
      const fields = Object.entries(properties).map(([key, field]) => [
        key,
        required.includes(key)
          ? inner(field, key)
          : fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, inner(field, key)),
      ]);
      return fc.record(Object.fromEntries(fields));
    }
    case 'array':
      return fc.array(inner(schema.items), { maxLength: 3 });
    case 'integer':
    case 'number':
      return fc.constantFrom(
        minimum,
        maximum,
        Math.min(minimum + 1, maximum),
        Math.min(minimum + 1000, maximum),
      );
    case 'boolean':
      return fc.boolean();
    case 'string':
      return fc.oneof(fc.stringMatching(/^[a-z]{1,8}$/), text);
    default:
      return junk;
  }
}

const pathsIn = (value) =>
  typeof value === 'object' && value !== null
    ? [[], ...Object.entries(value).flatMap(([key, inner]) => pathsIn(inner).map((path) => [key, ...path]))]
    : [[]];

const replaced = (value, [key, ...rest], by) =>
  key === undefined
    ? by
    : Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
        [key]: replaced(value[key], rest, by),
      });

/** The value with one part missing, or replaced by junk. */
export const damaged = (value) =>
  fc
    .tuple(fc.constantFrom(...pathsIn(value)), fc.option(junk, { nil: undefined }))
    .map(([path, by]) => replaced(value, path, by));
