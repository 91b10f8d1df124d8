import Stripe from 'stripe';
import { stripe } from '../../src/providers/psp/stripe';
import { providerContract } from '../providers/contract';
import { stripeCases } from '../providers/stripe-cases';
import { openApi, readSpec } from './support/openapi';
import { recordTraffic } from './support/traffic';

// The stored document is for 2023-08-16. What is newer is checked by the compiler, against the SDK's typings.
const NEWER_PARAMETERS =
  /allowed_payment_method_types|_credential_usage|adaptive_pricing|request_three_d_secure|managed_payments|branding_settings/;

const traffic = recordTraffic('stripe');
const merchant = providerContract(stripe);
stripeCases(merchant);
const document = readSpec('stripe/spec3.yaml');
const spec = openApi(document);
const samples = readSpec('stripe/fixtures3.json').resources;

/** Whether a form field, split at its brackets, is somewhere in a schema. */
function isDescribed(schema, [key, ...rest]) {
  if (key === undefined) return true;
  if (schema.anyOf) return schema.anyOf.some((option) => isDescribed(option, [key, ...rest]));
  const child = schema.items ?? schema.properties?.[key] ?? schema.additionalProperties;
  return Boolean(child) && isDescribed(child, rest);
}

function undescribedParameters(exchange) {
  const { requestBody, parameters = [] } = spec.operation(exchange);
  const form = requestBody.content['application/x-www-form-urlencoded'].schema;
  const query = { properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])) };
  const [schema, sent] = exchange.method === 'GET' ? [query, exchange.query] : [form, exchange.request];
  const names = [...new URLSearchParams(sent).keys()].filter((name) => !NEWER_PARAMETERS.test(name));
  return names.filter((name) => !isDescribed(schema, name.match(/[^[\]]+/g)));
}

/** Every Stripe object in a reply or an event, however deep. */
function objectsIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return [...(typeof value.object === 'string' ? [value] : []), ...Object.values(value).flatMap(objectsIn)];
}

describe("the contract's traffic", () => {
  test('uses only operations and parameters that Stripe describes', () => {
    expect(traffic.length).toBeGreaterThan(100);
    expect(traffic.filter((exchange) => !spec.operation(exchange))).toEqual([]);
    expect(traffic.flatMap(undescribedParameters)).toEqual([]);
  });

  test('has replies and events whose fields Stripe knows', () => {
    const bodies = [
      ...traffic.map(({ reply }) => reply),
      ...merchant.webhooks.map(({ body }) => String(body)),
    ];
    const objects = bodies
      .flatMap((body) => objectsIn(JSON.parse(body)))
      .filter(({ object }) => object !== 'list');
    const strangeFields = objects.flatMap((value) => {
      const name = value.deleted ? `deleted_${value.object}` : value.object;
      const known = { ...samples[name], ...document.components.schemas[name].properties };
      return Object.keys(value).filter((field) => !(field in known));
    });
    expect(objects.map(({ object }) => object)).toEqual(
      expect.arrayContaining(['event', 'charge', 'refund', 'dispute']),
    );
    expect(strangeFields).toEqual([]);
  });

  test("has events of the SDK's version", () => {
    const versions = new Set(merchant.webhooks.map(({ body }) => JSON.parse(body).api_version));
    expect([...versions]).toEqual([Stripe.API_VERSION]);
  });
});
