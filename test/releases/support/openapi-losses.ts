const keysOf = (object) => Object.keys(object ?? {});
const typesOf = ({ type }) => [type ?? []].flat();
const valuesOf = (schema) => schema.enum ?? ('const' in schema ? [schema.const] : undefined);
const shortest = (lists) => lists.reduce((best, list) => (list.length < best.length ? list : best));

function resolve(document, node) {
  if (!node.$ref) return node;
  const [, ...names] = node.$ref.split('/');
  return resolve(
    document,
    names.reduce((parent, name) => parent[name], document),
  );
}

const merge = (one, other) => ({
  ...one,
  ...other,
  properties: { ...one.properties, ...other.properties },
  required: [...(one.required ?? []), ...(other.required ?? [])],
});

/** The plain shapes that a schema allows: one for each branch of a union, and for each value of an enum. */
function shapesOf(document, node) {
  const { anyOf, oneOf, allOf = [], ...own } = resolve(document, node);
  const choices = [anyOf, oneOf, ...allOf.map((part) => [part])].filter(Boolean);
  const start = valuesOf(own)?.map((value) => ({ ...own, enum: [value] })) ?? [own];
  return choices.reduce((shapes, branches) => {
    const others = branches.flatMap((branch) => shapesOf(document, branch));
    return shapes.flatMap((shape) => others.map((other) => merge(shape, other)));
  }, start);
}

/** What a program that was written against the `released` OpenAPI document would miss in `current`. */
export function lossesBetween(released, current) {
  const open = new Set();

  function inSchema(old, now, at, side) {
    if (!old) return [];
    if (!now) return [`${at} has gone`];
    if (open.has(old)) return [];
    open.add(old);
    const candidates = shapesOf(current, now);
    const losses = shapesOf(released, old).flatMap((shape) =>
      shortest(candidates.map((candidate) => inShape(shape, candidate, at, side))),
    );
    open.delete(old);
    return losses;
  }

  function inShape(old, now, at, side) {
    const takes = (type) =>
      !now.type || typesOf(now).includes(type) || (type === 'integer' && typesOf(now).includes('number'));
    const added = (from, to) => (to.required ?? []).filter((name) => !from.required?.includes(name));
    const narrowed = now.enum && (old.enum ? old.enum[0] !== now.enum[0] : side === 'request');
    if (narrowed) return [`${at} has lost ${old.enum ? `the value ${old.enum[0]}` : 'its free values'}`];
    return [
      ...typesOf(old).flatMap((type) => (takes(type) ? [] : `${at} has lost the type ${type}`)),
      ...(side === 'request'
        ? added(old, now).map((name) => `${at}.${name} has become required`)
        : added(now, old).map((name) => `${at}.${name} may be left out`)),
      ...keysOf(old.properties).flatMap((name) =>
        inSchema(old.properties[name], now.properties?.[name], `${at}.${name}`, side),
      ),
      ...inSchema(old.items, now.items, `${at}[]`, side),
    ];
  }

  function inBody(old, now, at, side) {
    if (!old) return [];
    if (!now) return [`${at} has gone`];
    const [before, after] = [resolve(released, old).content, resolve(current, now).content];
    return keysOf(before).flatMap((type) => inSchema(before[type].schema, after?.[type]?.schema, at, side));
  }

  /** As one object, whose fields are the parameters. */
  function parametersOf(document, operation) {
    const parameters = (operation.parameters ?? []).map((one) => resolve(document, one));
    return {
      properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
      required: parameters.filter(({ required }) => required).map(({ name }) => name),
    };
  }

  /** Of a webhook, it is we who write the request. */
  function inOperation(old, now, at, side) {
    if (!now) return [`${at} has gone`];
    const needsBody = side === 'request' && now.requestBody?.required && !old.requestBody?.required;
    return [
      ...inSchema(parametersOf(released, old), parametersOf(current, now), `${at} parameters`, side),
      ...(needsBody ? [`${at} body has become required`] : []),
      ...inBody(old.requestBody, now.requestBody, `${at} body`, side),
      ...keysOf(old.responses).flatMap((status) =>
        inBody(old.responses[status], now.responses[status], `${at} ${status}`, 'answer'),
      ),
    ];
  }

  return Object.entries({ paths: 'request', webhooks: 'answer' }).flatMap(([part, side]) =>
    Object.entries(released[part]).flatMap(([path, operations]) =>
      Object.entries(operations).flatMap(([method, operation]) =>
        inOperation(operation, current[part]?.[path]?.[method], `${method} ${path}`, side),
      ),
    ),
  );
}
