import { eventResource } from '../../../app/history/resources';
import { EVENT_TYPES, type EventType } from '../../../domain/event-types';
import { EVENTS, exampleEvent } from '../reference/events';
import { pascalCase, refTo, type Components } from './schemas';
import type { Operation, Parameter, PathItem, Schema } from './types';

const header = (name: string, description: string): Parameter => ({
  name,
  in: 'header',
  required: true,
  description,
  schema: { type: 'string' },
});

const HEADERS = [
  header('webhook-id', "The event's id, the same on every try."),
  header('webhook-timestamp', 'When this try was made, in Unix seconds.'),
  header(
    'webhook-signature',
    '`v1,` and the base64 HMAC-SHA256 of `id.timestamp.body`. While a secret is rotated there are two, with a space between.',
  ),
];

const posting = (
  about: Pick<Operation, 'operationId' | 'summary' | 'description'>,
  schema: Schema,
  type: EventType,
): PathItem => ({
  post: {
    ...about,
    security: [],
    parameters: HEADERS,
    requestBody: { required: true, content: { 'application/json': { schema, example: exampleEvent(type) } } },
    responses: {
      '2XX': { description: 'The event was received.' },
      default: { description: 'It was not, and is sent again later.' },
    },
  },
});

function webhookOf(type: EventType, event: Schema): PathItem {
  const [description, subject] = EVENTS[type];
  const properties = { type: { const: type }, data: { properties: { object: refTo(subject.object) } } };
  const operationId = `on${pascalCase(type.replace('.', '_'))}`;
  return posting({ operationId, summary: type, description }, { allOf: [event, { properties }] }, type);
}

/** What Perennial posts to a merchant's endpoints: `event` is any of them, and each type follows under its name. */
export function webhooksOf(components: Components): Record<string, PathItem> {
  const event = components.describe(eventResource, 'output');
  const any = {
    operationId: 'receiveEvent',
    summary: 'Receive an event',
    description:
      'Each event is posted to your webhook endpoints, signed as Standard Webhooks specifies. Verify the signature on the raw bytes, then answer with any 2xx within 15 seconds. Otherwise it is retried for three days.\n\nIt can come twice or out of order, so pass over an id that you have seen, and get the object when its present state matters.',
  };
  return {
    event: posting(any, event, 'subscription.renewed'),
    ...Object.fromEntries(EVENT_TYPES.map((type) => [type, webhookOf(type, event)])),
  };
}
