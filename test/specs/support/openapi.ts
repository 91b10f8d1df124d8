import { readFileSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { parse as parseYaml } from 'yaml';

const SPECS = process.env.PERENNIAL_SPECS ?? path.resolve(__dirname, '../../../../shared/specs');

export function readSpec(file) {
  const text = readFileSync(path.join(SPECS, file), 'utf8');
  return file.endsWith('.json')
    ? JSON.parse(text)
    : parseYaml(text, { maxAliasCount: -1, uniqueKeys: false });
}

/** Rewrites what OpenAPI 3.0 spells differently from JSON Schema. */
function toJsonSchema(node) {
  if (Array.isArray(node)) return node.map(toJsonSchema);
  if (typeof node !== 'object' || node === null) return node;
  const schema = Object.fromEntries(Object.entries(node).map(([key, value]) => [key, toJsonSchema(value)]));
  if (typeof schema.nullable !== 'boolean') return schema;
  const { nullable, ...rest } = schema;
  return nullable ? { if: { type: 'null' }, else: rest } : rest;
}

const pointerOf = (keys) => `#/${keys.map((key) => encodeURIComponent(key.replaceAll('/', '~1'))).join('/')}`;

/**
 * Checks against an OpenAPI document. Each check gives a list of problems, empty when all is well.
 * `prefix` is the part of a recorded path that the document's own paths leave out.
 */
export function openApi(document, { prefix = '' } = {}) {
  const ajv = new Ajv({
    strict: false,
    allErrors: true,
    validateSchema: false,
    unicodeRegExp: false,
    logger: false,
  });
  addFormats(ajv).addSchema(
    { components: toJsonSchema(document.components), paths: toJsonSchema(document.paths) },
    'spec',
  );

  function problemsAt(pointer, value, label) {
    const validate = ajv.getSchema(`spec${pointer}`);
    if (!validate) return [`${label}: the document has no ${pointer}`];
    if (validate(value)) return [];
    return validate.errors.map(
      ({ instancePath, message, params }) => `${label}: ${instancePath} ${message} ${JSON.stringify(params)}`,
    );
  }

  /** Follows the keys, and any reference on the way, to a node and the keys of its real place. */
  function locate(keys) {
    let [node, place] = [document, []];
    for (const key of keys) {
      [node, place] = [node?.[key], [...place, key]];
      if (node?.$ref) ({ node, place } = locate(node.$ref.split('/').slice(1)));
    }
    return { node, place };
  }

  function bodyProblems(keys, text, label) {
    const { node: content = {}, place } = locate([...keys, 'content']);
    const type = Object.keys(content).find((name) => name.includes('json'));
    if (!type || !text || !content[type].schema) return [];
    return problemsAt(pointerOf([...place, type, 'schema']), JSON.parse(text), label);
  }

  /** The keys of the operation that an exchange belongs to. A literal path wins over a template. */
  function operationOf({ method, path }) {
    const verb = method.toLowerCase();
    const [template] = Object.keys(document.paths ?? {})
      .filter((name) => document.paths[name][verb])
      .filter((name) => new RegExp(`^${prefix}${name.replace(/\{[^}]+\}/g, '[^/]+')}$`).test(path))
      .sort((a, b) => a.split('{').length - b.split('{').length);
    return template && ['paths', template, verb];
  }

  return {
    /** The document's own entry for an exchange, or undefined if it describes none. */
    operation: (exchange) => operationOf(exchange) && locate(operationOf(exchange)).node,

    /** A value, such as a webhook's body, against a named schema. */
    schemaProblems: (name, value) => problemsAt(pointerOf(['components', 'schemas', name]), value, name),

    /** A recorded JSON request and its reply. An error status that the document leaves out is let through. */
    exchangeProblems(exchange) {
      const label = `${exchange.method} ${exchange.path}`;
      const operation = operationOf(exchange);
      if (!operation) return [`${label}: the document has no such operation`];
      const { responses } = locate(operation).node;
      const status = String(exchange.status);
      const described = [status, `${status[0]}XX`, 'default'].find((key) => responses[key]);
      const undescribed = exchange.status < 400 ? [`${label}: the document has no status ${status}`] : [];
      return [
        ...bodyProblems([...operation, 'requestBody'], exchange.request, `${label} request`),
        ...(described
          ? bodyProblems([...operation, 'responses', described], exchange.reply, `${label} ${status}`)
          : undescribed),
      ];
    },
  };
}
