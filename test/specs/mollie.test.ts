import { mollie } from '../../src/providers/psp/mollie';
import { providerContract } from '../providers/contract';
import { mollieCases } from '../providers/mollie-cases';
import { openApi, readSpec } from './support/openapi';
import { recordTraffic } from './support/traffic';

// Mollie's document is licensed for non-commercial use, so it is read where it lies and none of it is kept here.
const traffic = recordTraffic('mollie');
mollieCases(providerContract(mollie, { unsignedWebhooks: true }));
const document = readSpec('mollie/specs.yaml');
const spec = openApi(document);

const resolve = (node) =>
  node.$ref
    ? resolve(
        node.$ref
          .split('/')
          .slice(1)
          .reduce((parent, key) => parent[key], document),
      )
    : node;

function propertiesOf(schema) {
  const { properties, allOf = [] } = resolve(schema);
  return Object.assign({}, ...allOf.map(propertiesOf), properties);
}

/** The schemas let any extra field through, and Mollie does not. */
function undescribedFields(exchange) {
  const { requestBody, parameters = [] } = spec.operation(exchange);
  const body = requestBody?.content?.['application/json'].schema;
  const known = [
    ...Object.keys(body ? propertiesOf(body) : {}),
    ...parameters.map((one) => resolve(one).name),
  ];
  const sent = Object.keys({ ...JSON.parse(exchange.request || '{}'), ...exchange.query });
  return sent.filter((name) => !known.includes(name.replace(/\[.*/, '')));
}

/** The schemas require some fields that only replies have, and an address that a renewal does without. */
function mayBeLeftOut(exchange, problem) {
  const [, field] = / request: +must have required property '(\w+)'/.exec(problem) ?? [];
  if (field === 'redirectUrl') return JSON.parse(exchange.request).sequenceType === 'recurring';
  const body = spec.operation(exchange).requestBody?.content?.['application/json'].schema;
  const property = field && propertiesOf(body)[field];
  return Boolean(property && (property.readOnly || resolve(property).readOnly));
}

describe("the contract's traffic", () => {
  test('sends only fields that Mollie describes', () => {
    expect(traffic.length).toBeGreaterThan(100);
    expect(traffic.flatMap(undescribedFields)).toEqual([]);
  });

  test("fits Mollie's schemas, in requests and replies", () => {
    const problems = traffic.flatMap((exchange) =>
      spec.exchangeProblems(exchange).filter((problem) => !mayBeLeftOut(exchange, problem)),
    );
    expect([...new Set(problems.map((problem) => problem.replace(/_\w{10}/g, '_…')))]).toEqual([]);
  });
});
