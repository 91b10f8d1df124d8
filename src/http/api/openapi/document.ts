import { takingTurns } from '../../../platform/tasks/turns';
import type { Route } from '../route';
import { errorComponents } from './errors';
import { operationOf } from './operations';
import { Components } from './schemas';
import { tagOf } from './tags';
import type { OpenApiDocument, PathItem } from './types';
import { webhooksOf } from './webhooks';

const INTRODUCTION = [
  'Take payments and bill subscriptions, at any of several providers.',
  'Requests and answers are JSON in `snake_case`. An `amount` is an integer in ISO 4217 minor units: 1050 is 10.50 EUR. Times are RFC 3339, taken with any offset and answered in UTC. Unknown fields are refused by name. Answers may gain fields.',
  'Send an `Idempotency-Key` with every POST. A repeat gets the first answer, so it is safe to retry after a timeout. The same key with another body is a 422.',
  'Lists answer `{data, has_more}`, newest first. For the next page, pass the last id as `starting_after`.',
  'The examples follow one customer. On 1 March she buys three seats at 19.00 EUR a month, with 20% off and 19% VAT: 54.26 EUR.',
].join('\n\n');

/** Describes the routes from the same schemas that validate their requests and type their answers. */
export async function openApiDocument(routes: Route[], publicUrl: string): Promise<OpenApiDocument> {
  const giveWay = takingTurns();
  const components = new Components();
  const paths: Record<string, PathItem> = {};
  for (const route of routes) {
    const path = `/v1${route.path.replace(':id', '{id}')}`;
    paths[path] = { ...paths[path], [route.method]: operationOf(route, components) };
    await giveWay();
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Perennial API',
      version: '1',
      description: INTRODUCTION,
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: publicUrl }],
    security: [{ apiKey: [] }],
    tags: [...new Map(routes.map(tagOf).map((tag) => [tag.name, tag])).values()],
    paths,
    webhooks: webhooksOf(components),
    components: {
      responses: errorComponents(components),
      schemas: components.schemas,
      securitySchemes: {
        apiKey: {
          type: 'http',
          scheme: 'bearer',
          description:
            "Send your tenant's key as `Authorization: Bearer <api_key>`. `perennial tenant create` prints the first one.",
        },
      },
    },
  };
}
