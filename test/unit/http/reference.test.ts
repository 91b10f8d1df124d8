import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { EVENT_TYPES } from '../../../src/domain/event-types';
import { openApiDocument } from '../../../src/http/api/openapi/document';
import { GLOSSARY } from '../../../src/http/api/reference/glossary';
import { ENTRIES } from '../../../src/http/api/reference/operations';
import { ROUTES } from '../../../src/http/api/routes';
import { screen } from '../../../src/http/requests/screen';
import { Spec } from '../../system/http/api/support/spec';

let document, spec;
beforeAll(async () => {
  document = await openApiDocument(ROUTES, 'https://billing.example');
  spec = new Spec('', document);
});

const mediaOf = (part) => Object.values(spec.resolve(part)?.content ?? {});
const misfitsIn = (...parts) =>
  parts.flatMap(mediaOf).flatMap(({ example, schema }) => spec.errorsIn(example, schema));

/** Every object within a value. */
const objectsIn = (value) =>
  typeof value === 'object' && value ? [value, ...Object.values(value).flatMap(objectsIn)] : [];
const sum = (list, name) => list.reduce((total, each) => total + each[name], 0);

describe('operations', () => {
  test('have an entry each, and no entry is left over', () =>
    expect(Object.keys(ENTRIES).sort()).toEqual(ROUTES.map(({ name }) => name).sort()));

  test.each(ROUTES.map((route) => [route.name, route]))(
    '%s is described, with examples that fit',
    (name, route) => {
      const { description, requestBody, responses } = spec.operations.find((each) => each.name === name);
      expect(description).toMatch(/^(\S+\s+){7,}\S+\.$/);
      expect(misfitsIn(requestBody, ...Object.values(responses))).toEqual([]);

      // The route's own schemas have rules that JSON Schema cannot hold.
      const { request, query = {} } = ENTRIES[name];
      expect(request !== undefined).toBe(Boolean(route.body ?? route.upload));
      expect([route.body?.safeParse(request).error, route.query?.safeParse(query).error]).toEqual([
        undefined,
        undefined,
      ]);
      screen(request);
    },
  );
});

test.each(EVENT_TYPES)('the webhook %s says when it is sent, with an example that fits', (type) => {
  const { description, requestBody } = document.webhooks[type].post;
  expect(description).toMatch(/^Sent (when|\d+ days before|a week before) /);
  expect(misfitsIn(requestBody)).toEqual([]);
  expect(mediaOf(requestBody)[0].example.data.object.object).toBe(type.split('.')[0]);
});

test('the sums of the examples add up', () => {
  const shown = objectsIn([document.paths, document.webhooks]);
  const [invoices, notes] = ['invoice', 'credit_note'].map((kind) =>
    shown.filter(({ object }) => object === kind),
  );
  expect(Math.min(invoices.length, notes.length)).toBeGreaterThan(0);
  for (const { net, tax, taxes, total } of [...invoices, ...notes]) {
    expect([tax, total]).toEqual([sum(taxes, 'amount'), net + tax]);
    for (const rate of taxes) expect(rate.amount).toBe(Math.round((rate.net * rate.percent) / 100));
  }
  for (const { lines, net, discount, total, balance_applied, amount_due } of invoices) {
    expect([net, discount, amount_due]).toEqual([
      sum(lines, 'net'),
      sum(lines, 'discount'),
      total + balance_applied,
    ]);
    for (const line of lines)
      expect([line.amount, line.net]).toEqual([
        line.quantity * line.unit_amount,
        line.amount - line.discount,
      ]);
  }
});

describe('descriptions', () => {
  test('use none of the words that only the source explains', () => {
    const texts = objectsIn(document).flatMap(({ summary, description }) => [summary, description]);
    const OURS = /\b(doorbells?|bells?|rungs?|ladder|faces?|CIT|MIT)\b/;
    expect(texts.filter((text) => typeof text === 'string' && OURS.test(text))).toEqual([]);
  });

  test('name only events that exist', () => {
    const kinds = new Set(EVENT_TYPES.map((type) => type.split('.')[0]));
    const named = [...JSON.stringify(document).matchAll(/`((\w+)\.\w+)`/g)].filter(([, , kind]) =>
      kinds.has(kind),
    );
    expect(named.length).toBeGreaterThan(20);
    expect(named.map(([, type]) => type).filter((type) => !EVENT_TYPES.includes(type))).toEqual([]);
  });

  test('in the glossary are all in use', () => {
    const used = new Set(objectsIn(document).map(({ description }) => description));
    expect(Object.keys(GLOSSARY).filter((name) => !used.has(GLOSSARY[name]))).toEqual([]);
  });
});

describe('error codes', () => {
  const SOURCE = path.join(__dirname, '../../../src');
  const source = ['app', 'platform', 'http/requests', 'http/api']
    .flatMap((folder) =>
      readdirSync(path.join(SOURCE, folder), { recursive: true }).map((file) =>
        path.join(SOURCE, folder, file),
      ),
    )
    .filter((file) => file.endsWith('.ts') && !/http.api.(reference|openapi)/.test(file))
    .map((file) => readFileSync(file, 'utf8'))
    .join('\n');

  // A file's own `refuse` or `refusal` may hide the status, and then only the code is compared.
  const RAISING = /\b(conflict|invalid|refuse|refusal|Problem)\(\s*(?:(\d{3}),\s*)?'([a-z_]+)',/g;
  const raised = [...source.matchAll(RAISING)].map(
    ([, how, status = { conflict: '409', invalid: '422' }[how], code]) => ({ status, code }),
  );
  const listed = () =>
    spec.operations
      .flatMap(({ responses }) => Object.entries(responses))
      .flatMap(([status, reply]) =>
        Object.keys(spec.resolve(reply)['x-codes'] ?? {}).map((code) => ({ status, code })),
      );

  const agree = (one, other) =>
    one.code === other.code && (!one.status || !other.status || one.status === other.status);
  const missingFrom = (all, wanted) =>
    new Set(
      wanted
        .filter((one) => !all.some((other) => agree(one, other)))
        .map(({ status, code }) => `${status} ${code}`),
    );

  test('that the source raises are listed by an operation, unless none can give them', () => {
    const OUTSIDE_OPERATIONS = [
      '400 invalid_webhook',
      '405 method_not_allowed',
      '409 amount_changed',
      '429 too_many_attempts',
    ];
    expect([...missingFrom(listed(), raised)].filter((each) => !OUTSIDE_OPERATIONS.includes(each))).toEqual(
      [],
    );
  });

  test('that are listed are raised with that status, by the source or by Express', () =>
    expect([...missingFrom(raised, listed())]).toEqual(['415 malformed_request']));
});
