import { STATUS_CODES } from 'node:http';
import { MAX_KEY_LENGTH } from '../../requests/idempotency';
import type { Entry } from '../reference/entry';
import { ENTRIES } from '../reference/operations';
import type { Route } from '../route';
import { WITH_CREDENTIALS } from './credentials';
import { errorsOf } from './errors';
import type { Components } from './schemas';
import { tagOf } from './tags';
import type { Header, Operation, Parameter, Reply } from './types';

const ID: Parameter = { name: 'id', in: 'path', required: true, schema: { type: 'string' } };

const IDEMPOTENCY_KEY: Parameter = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'A repeat with the same key gets the first answer, and does nothing again.',
  schema: { type: 'string', maxLength: MAX_KEY_LENGTH },
};

const REQUEST_ID: Header = { description: 'Names this request in the logs.', schema: { type: 'string' } };
const REPLAYED: Header = {
  description: 'Set when this is the stored answer to an earlier request.',
  schema: { type: 'string', const: 'true' },
};

export function operationOf(route: Route, components: Components): Operation {
  const entry = ENTRIES[route.name];
  if (!entry) throw new Error(`Describe ${route.name} in src/http/api/reference/operations.`);
  const query = queryOf(route, entry, components);
  const isPaged = query.some(({ name }) => name === 'starting_after');
  return {
    operationId: route.name,
    summary: route.summary,
    description: entry.description,
    tags: [tagOf(route).name],
    parameters: [
      ...(route.path.includes(':id') ? [ID] : []),
      ...query,
      ...(route.method === 'post' ? [IDEMPOTENCY_KEY] : []),
    ],
    requestBody: bodyOf(route, entry, components),
    responses: {
      [route.status ?? 200]: answerOf(route, entry, components),
      ...errorsOf(route, entry, isPaged, components),
    },
  };
}

function queryOf({ query }: Route, entry: Entry, components: Components): Parameter[] {
  const { properties = {}, required = [] } = query ? components.describe(query, 'input') : {};
  return Object.entries(properties).map(([name, { description, ...schema }]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    description,
    schema,
    example: entry.query?.[name],
  }));
}

function bodyOf(
  { name, body, upload }: Route,
  { request: example }: Entry,
  components: Components,
): Operation['requestBody'] {
  if (upload) {
    const content = { [upload.mediaType]: { schema: { type: 'string' }, example } };
    return { description: upload.description, required: true, content };
  }
  if (!body) return undefined;
  const schema = components.add(
    `${name}Request`,
    components.describe(WITH_CREDENTIALS.get(body) ?? body, 'input'),
  );
  return { required: !body.safeParse({}).success, content: { 'application/json': { schema, example } } };
}

function answerOf(
  { method, status, answer, download }: Route,
  { answer: example }: Entry,
  components: Components,
): Reply {
  const schema = download
    ? { type: 'string', description: 'A file.' }
    : components.describe(answer, 'output');
  return {
    description: STATUS_CODES[status ?? 200],
    headers: { 'Request-Id': REQUEST_ID, ...(method === 'post' && { 'Idempotent-Replayed': REPLAYED }) },
    content: { [download ?? 'application/json']: { schema, example } },
  };
}
