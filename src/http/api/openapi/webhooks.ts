import { eventResource } from '../../../app/history/resources';
import { exampleOf } from './examples';
import type { Components } from './schemas';
import type { Operation, Parameter } from './types';

const header = (name: string, description: string): Parameter => ({
  name,
  in: 'header',
  required: true,
  description,
  schema: { type: 'string' },
});

/** What Perennial posts to a merchant's endpoints. */
export function eventWebhook(components: Components): Operation {
  const schema = components.describe(eventResource, 'output');
  const content = { 'application/json': { schema, example: exampleOf(schema, components.schemas) } };
  return {
    operationId: 'receiveEvent',
    summary: 'Receive an event',
    description:
      'Each event is posted to your webhook endpoints, signed as Standard Webhooks specifies. It can come twice or out of order. Verify the signature on the raw bytes, then answer with any 2xx.',
    security: [],
    parameters: [
      header('webhook-id', "The event's id, the same on every try."),
      header('webhook-timestamp', 'When this try was made, in Unix seconds.'),
      header(
        'webhook-signature',
        '`v1,` and the base64 HMAC-SHA256 of `id.timestamp.body`. While a secret is rotated there are two, with a space between.',
      ),
    ],
    requestBody: { required: true, content },
    responses: {
      '2XX': { description: 'The event was received.' },
      default: { description: 'It was not, and is sent again later.' },
    },
  };
}
