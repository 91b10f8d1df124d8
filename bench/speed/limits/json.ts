import { MAX_BATCH_BYTES, MAX_EVENTS } from '../../../src/app/usage/batch';
import { MAX_VALUES } from '../../../src/http/requests/json';
import { MAX_BODY_BYTES, MAX_ITEMS } from '../../../src/http/requests/screen';
import { ACCENTS, create, crowd, filling, listOf, manyKeys, type Case, type Stage } from './case';

const full = (unit: string) => filling(unit, MAX_BODY_BYTES);
const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);

const sending =
  (path: string, method = 'POST') =>
  (name: string, body: string | object, status: number, says?: string) =>
    crowd({ name, path, method, body: typeof body === 'string' ? body : JSON.stringify(body), status, says });

export const REFERENCE: Case[] = [
  { name: 'openapi.json, first request', path: '/openapi.json', times: 10, status: 200, says: '"openapi"' },
  { name: 'docs, first request', path: '/docs', times: 10, status: 200, says: 'API reference' },
];

export function jsonCases(): Case[] {
  const customer = sending('/v1/customers');
  const settings = sending('/v1/settings', 'PATCH');
  const host = listOf(20_000, (index) => String.fromCharCode(0x4e00 + index)).join('');
  const variants = listOf(30_000, (index) => (2e6 + index).toString(36)).join('-');
  const query = (name: string, search: string, says: string) => ({
    name,
    path: `/v1/customers?${search}`,
    times: 10,
    status: 400,
    says,
  });
  return [
    customer('json: digits and spaces', { name: full('1 ') }, 400, 'invalid_field'),
    customer('json: styled digits', { name: full('²1') }, 400, 'invalid_field'),
    customer('json: long numbers', `{"name":[${full('1000000000000,')}0]}`, 400, 'invalid_field'),
    customer('json: deep nesting', nested(MAX_VALUES - 1), 400, 'nesting_too_deep'),
    customer('json: a long array', { name: listOf(MAX_VALUES - 2, () => 'é') }, 400, 'invalid_field'),
    customer('json: too many values', `[${full('{},')}0]`, 413, 'values at most'),
    customer('json: unknown keys', manyKeys(28_000, 0), 400, 'unknown_field'),
    customer('json: wrong metadata', { metadata: manyKeys(28_000, 0) }, 400, 'metadata'),
    customer('json: too much metadata', { metadata: manyKeys(25_000, '') }, 400, 'more than 50'),
    customer('json: accents as an e-mail', { email: full(ACCENTS) }, 400, 'email'),
    customer('json: a long locale', { locale: `en-${variants}` }, 400, 'locale'),
    customer('json: a gzip bomb', ' '.repeat(64 * 2 ** 20), 413, 'body_too_large'),
    settings('json: a long logo address', { logo_url: `https://${host}` }, 400, 'logo_url'),
    settings('json: wrong exchange rates', { exchange_rates: manyKeys(28_000, 0) }, 400, 'exchange_rates'),
    sending('/v1/subscriptions')(
      'json: every line wrong',
      { lines: listOf(MAX_ITEMS, () => ({ price: 1, quantity: '', other: 1 })) },
      400,
      'missing_field',
    ),
    query('query: digits and spaces', `email=${'1+'.repeat(7500)}`, 'invalid_field'),
    query('query: broken escapes', 'a=%ff&'.repeat(2500), 'unknown_field'),
  ];
}

export async function usageCases(stage: Stage): Promise<Case[]> {
  await create(stage, '/meters', { code: 'visitors', name: 'Visitors', aggregation: 'unique' });
  const name = '1 '.repeat(127);
  await create(stage, '/customers', { external_id: name });
  const at = new Date().toISOString();
  const event = (index: number) => ({
    id: `${index}#`.padEnd(255, '1 '),
    meter: 'visitors',
    customer: name,
    external_id: name,
    value: name.slice(0, 160),
    at,
  });
  const wrong = { id: 1, meter: 1, customer: 1, external_id: 1, value: {}, at: 1, other: 1 };
  const batch = sending('/v1/usage_events');
  const full = batch('usage: a full batch', { events: listOf(MAX_EVENTS, event) }, 200, 'accepted');
  return [
    { ...full, headers: { ...full.headers, 'idempotency-key': 'full' } },
    batch('usage: every field wrong', { events: listOf(MAX_EVENTS, () => wrong) }, 400, 'unknown_field'),
    batch('usage: one long text', { events: filling('²1', MAX_BATCH_BYTES) }, 400, 'bytes'),
    batch('usage: many keys', manyKeys(MAX_VALUES - 1, 0), 400, 'unknown_field'),
    batch('usage: deep nesting', nested(MAX_BATCH_BYTES / 2), 400, 'nesting_too_deep'),
  ];
}

export function templateCases(): Case[] {
  const preview = sending('/v1/email_templates/failed/preview');
  const parts = (unit: string) => ({ text: filling(unit, 20_000), html: filling(unit, 100_000) });
  const changes = listOf(5000, (index) => `a${index}=a${index + 1} b=b`).join('');
  return [
    preview('template: blank lines', parts('\n'), 200),
    preview('template: tags', parts('{{pay_url}}'), 200),
    preview('template: paragraphs', { text: filling('a\n\n', 20_000) }, 200),
    preview('template: spaces in a tag', { html: `{{! a${filling(' ', 100_000)}b }}` }, 200),
    preview('template: changing delimiters', { html: `{{=a0 b=}}${changes}` }, 200),
  ];
}
