import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { jsonClient } from '../../../../support/http';

/** The document lets answers gain fields. Here, one that it does not list is an error. */
const closed = (document) =>
  JSON.parse(JSON.stringify(document), (_, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );

/** The API as `/openapi.json` tells it. Every answer to `call` is checked against that. */
export class Spec {
  /** The ids of the operations that have answered with success. */
  exercised = new Set();
  validators = new Map();

  static async load(stack) {
    return new Spec(stack.url, await jsonClient(stack.url).get('/openapi.json'));
  }

  constructor(url, document) {
    Object.assign(this, { url, document });
    const { paths, components } = closed(document);
    this.components = components;
    this.ajv = addFormats(new Ajv({ strict: false, inlineRefs: false })).addSchema({ components }, 'spec');
    this.operations = Object.entries(paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => {
        const [body] = Object.values(operation.requestBody?.content ?? {});
        const query = operation.parameters.filter((parameter) => parameter.in === 'query');
        return { ...operation, name: operation.operationId, method, path, body, query };
      }),
    );
  }

  resolve(node) {
    return node?.$ref?.split('/').reduce((parent, key) => (key === '#' ? this : parent[key]), this) ?? node;
  }

  errorsIn(value, schema) {
    const text = JSON.stringify(schema).replaceAll('"#/', '"spec#/');
    if (!this.validators.has(text)) this.validators.set(text, this.ajv.compile(JSON.parse(text)));
    const validate = this.validators.get(text);
    return validate(value) ? [] : validate.errors;
  }

  async call(apiKey, name, { id, query = {}, body, headers } = {}) {
    const { method, path, responses } = this.operations.find((operation) => operation.name === name);
    const address = `${path.replace('{id}', () => encodeURIComponent(id))}?${new URLSearchParams(query)}`;
    const client = jsonClient(this.url, apiKey && { authorization: `Bearer ${apiKey}` });
    const answer = await client.call(method.toUpperCase(), address, body, headers);

    const [mediaType] = answer.headers.get('content-type').split(';');
    const reply = this.resolve(responses[answer.status]);
    const schema = reply?.content[mediaType]?.schema;
    const errors = schema ? this.errorsIn(answer.body, schema) : [`${answer.status} is not documented`];
    if (answer.status >= 400 && !reply?.['x-codes']?.[answer.body.code])
      errors.push('its code is not listed');
    expect({ name, answer: answer.body, errors }).toEqual({ name, answer: answer.body, errors: [] });
    if (answer.status < 300) this.exercised.add(name);
    return answer;
  }

  /** `api(name, request)` gives the body of an answer that must be a success. */
  clientFor(apiKey) {
    return async (name, request) => {
      const { status, body } = await this.call(apiKey, name, request);
      if (status >= 300) throw new Error(`${name}: ${status} ${JSON.stringify(body)}`);
      return body;
    };
  }
}
