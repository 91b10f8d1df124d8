import { once } from 'node:events';
import express from 'express';
import Mustache from 'mustache';
import { checkTemplate } from '../../../src/app/deliveries/render';
import { split } from '../../../src/app/imports/records';
import { usageBatch } from '../../../src/app/usage/batch';
import { costOf, tiersUsed } from '../../../src/domain/invoicing/pricing';
import { readForms } from '../../../src/http/requests/forms';
import { MAX_VALUES, readJson } from '../../../src/http/requests/json';
import { MAX_BODY_BYTES } from '../../../src/http/requests/screen';
import * as field from '../../../src/platform/input/fields';
import { nextTurn } from '../../../src/platform/tasks/turns';
import { formOf } from '../../../src/providers/transport/http';

const CARD = '4242424242424242';
const ACCENTS = '\u0301\u0316'.repeat(20_000);

const read = (body) => readJson(Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)));
const keys = (length, value) => Object.fromEntries(Array.from({ length }, (_, n) => [`k${n}`, value]));

afterEach(() => jest.restoreAllMocks());

test('those who wait for a turn go in order, each in a round of the event loop of its own', async () => {
  let round = 0;
  let ticker;
  const tick = () => (ticker = setImmediate(() => (round++, tick())));
  tick();
  const rounds = await Promise.all([1, 2, 3].map(() => nextTurn().then(() => round)));
  clearImmediate(ticker);
  expect(rounds).toEqual([1, 2, 3]);
});

describe('a JSON body', () => {
  test('may hold as many values as the limit, and one more is refused unparsed', async () => {
    expect(Object.keys(await read(keys(MAX_VALUES, 0)))).toHaveLength(MAX_VALUES);
    const parse = jest.spyOn(JSON, 'parse');
    await expect(read(Array(MAX_VALUES + 1).fill(0))).rejects.toMatchObject({ status: 413 });
    await expect(read('['.repeat(MAX_BODY_BYTES))).rejects.toMatchObject({ code: 'nesting_too_deep' });
    expect(parse).not.toHaveBeenCalled();
  });

  test('is not refused for the commas, brackets and quotes in its strings', async () => {
    const body = ['\\', '"', ',[{'.repeat(MAX_VALUES)];
    expect(await read(body)).toEqual(body);
  });

  test('is screened to its end, and a refusal never quotes a key that is a card number', async () => {
    const long = Array(999).fill('filling');
    await expect(read([...long, CARD])).rejects.toMatchObject({ code: 'card_number_refused', param: '999' });
    await expect(read([...long, Number(CARD)])).rejects.toMatchObject({ code: 'card_number_refused' });
    await expect(read(`{"${CARD}":{"__proto__":1}}`)).rejects.toMatchObject({
      code: 'card_number_refused',
      param: undefined,
    });
  });

  test('holds no list of more than a thousand', async () => {
    expect((await read({ lines: Array(1000).fill({}) })).lines).toHaveLength(1000);
    await expect(read({ lines: Array(1001).fill({}) })).rejects.toMatchObject({
      status: 400,
      param: 'lines',
    });
  });

  test('has a card number found wherever it lies in a long text, and a long UUID left alone', async () => {
    for (const before of [8180, 8191, 100_000]) {
      const padded = (text) => ({ html: `${'é'.repeat(before)} ${text} ${'x'.repeat(9000)}` });
      await expect(read(padded('４２４２ 4242 4242 4242'))).rejects.toMatchObject({
        code: 'card_number_refused',
      });
      await expect(read(padded('abcdef42-4242-4242-4242-424242424242'))).resolves.toBeDefined();
    }
  });

  test('holds no text that is longer than an ordinary body', async () => {
    await expect(read({ id: 'é'.repeat(MAX_BODY_BYTES) })).rejects.toMatchObject({ param: 'id' });
  });
});

test('a batch of usage is refused by its first wrong event alone', () => {
  const events = [{ id: 'a', meter: 'calls' }, ...Array(999).fill({ id: 1, meter: 'calls' })];
  expect(usageBatch.safeParse({ events }).error.issues).toMatchObject([{ path: ['events', 1, 'id'] }]);
});

describe('a field', () => {
  test.each(['email', 'locale', 'webUrl'])('%s that is far too long is read no further', (name) => {
    const normalize = jest.spyOn(String.prototype, 'normalize');
    const { issues } = field[name].safeParse(ACCENTS).error;
    expect(issues.map(({ message }) => message)).toEqual([expect.stringContaining('characters')]);
    expect(normalize).not.toHaveBeenCalled();
  });

  test('of many pairs is refused by the first that is wrong, or else by their number', () => {
    const issuesOf = (metadata) => field.metadata.safeParse(metadata).error.issues;
    expect(issuesOf({ fine: '', ...keys(5000, 0) })).toMatchObject([{ path: ['k0'] }]);
    expect(issuesOf(keys(5000, ''))).toMatchObject([{ message: 'has more than 50 keys' }]);
  });
});

test("a page's form is read in its character set, and may have a thousand fields", async () => {
  const server = express()
    .use(readForms(MAX_BODY_BYTES), (request, response) => response.json(request.body))
    .use((error, _request, response, _next) => response.json(error.status))
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  const post = async (body, charset = 'utf-8') => {
    const headers = { 'content-type': `application/x-www-form-urlencoded; charset=${charset}` };
    return (
      await fetch(`http://127.0.0.1:${server.address().port}`, { method: 'POST', body, headers })
    ).json();
  };
  const answers = await Promise.all([
    post('name=Caf%C3%A9+%2B1&a=1&a=2&tiers.0.up_to='),
    post('name=Caf%E9+%2B1', 'ISO-8859-1'),
    post(Array(1000).fill('a=1').join('&')),
    post(Array(1001).fill('a=1').join('&')),
  ]).finally(() => server.close().closeAllConnections());
  expect(answers).toEqual([
    { name: 'Café +1', a: ['1', '2'], 'tiers.0.up_to': '' },
    { name: 'Café +1' },
    { a: Array(1000).fill('1') },
    413,
  ]);
});

test('tiers are worked out once for a quantity, and afresh for another', () => {
  const tiers = [
    { upTo: 2, unitAmount: '100', flatAmount: 0 },
    { upTo: null, unitAmount: '10', flatAmount: 5 },
  ];
  const pricing = { model: 'graduated', tiers };
  expect(tiersUsed(pricing, 3)).toBe(tiersUsed(pricing, 3));
  expect([3, 1, 3].map((quantity) => costOf(pricing, quantity))).toEqual([215, 100, 215]);
});

test("a webhook's form may have a thousand fields, in 128 KiB", () => {
  const form = (fields) => formOf(Buffer.from(Array(fields).fill('a=1').join('&')));
  expect(form(1000).size).toBe(1000);
  expect(() => form(1001)).toThrow('more than 1000 fields');
  expect(() => formOf(Buffer.alloc(128 * 1024 + 1))).toThrow('bytes');
});

test('a pile of accents in an imported cell is broken up before it is normalized', () => {
  const [cell] = split(ACCENTS.slice(0, 3000), ',');
  expect(Math.max(...cell.split('\u034F').map(({ length }) => length))).toBe(30);
});

test('white space in a tag of a template never reaches Mustache as a long run', () => {
  const parse = jest.spyOn(Mustache.Writer.prototype, 'parse');
  const gap = ' '.repeat(5000);
  checkTemplate('html', `{{! a${gap}b }}`);
  expect(() => checkTemplate('html', `{{{plan}}${gap}`)).toThrow('Unclosed tag');
  expect(parse.mock.calls.map(([source]) => source.length < 200)).toEqual([true, true]);
});
