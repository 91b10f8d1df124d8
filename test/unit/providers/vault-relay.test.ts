import fc from 'fast-check';
import { brandOf } from '../../../src/providers/vault/cards';
import { cardRelay } from '../../../src/providers/vault/relay';

const PLACEHOLDERS = { number: '{{number}}', expMonth: '{{month}}', expYear: '{{year}}' };
const URL = 'https://psp.example/cards';
const call = { deadline: Infinity };

function relayAnswering(reply = { status: 200, text: '' }) {
  const delivered = [];
  const relay = cardRelay({ token: 'token', last4: '4242' }, PLACEHOLDERS, async (template) => {
    delivered.push(template);
    return { headers: {}, ...reply };
  });
  const send = (request) =>
    relay.send({ method: 'POST', url: URL, headers: {}, body: relay.card.number, ...request }, call);
  return { card: relay.card, send, delivered };
}

async function expectRefusal(build, reason) {
  const { card, send, delivered } = relayAnswering();
  await expect(send(build(card))).rejects.toMatchObject({
    kind: 'rejected',
    details: { code: 'vault_unsafe_request', message: expect.stringContaining(reason) },
  });
  expect(delivered).toEqual([]);
}

describe('a card relay', () => {
  it('leaves placeholders unencoded in a form', async () => {
    const { card, send, delivered } = relayAnswering();
    await send({ body: `${new URLSearchParams({ 'card[number]': card.number, name: 'Zoë {x} $& 5%' })}` });
    expect(delivered[0].body).toBe('card%5Bnumber%5D={{number}}&name=Zo%C3%AB+%7Bx%7D+%24%26+5%25');
  });

  it('takes nested JSON, whose closing braces come in pairs', async () => {
    const { card, send, delivered } = relayAnswering();
    await send({
      body: JSON.stringify({ card: { pan: card.number, until: `${card.expMonth}/${card.expYear}` } }),
    });
    expect(delivered[0].body).toBe('{"card":{"pan":"{{number}}","until":"{{month}}/{{year}}"}}');
  });

  it('uses new markers each time', () => {
    const markers = [relayAnswering(), relayAnswering()].flatMap(({ card }) => Object.values(card));
    expect(new Set(markers).size).toBe(6);
  });

  describe.each([
    '{{number}}',
    '{{{token}}}',
    '{%raw%}',
    '{#comment',
    '%7B%7bnumber%7D%7D',
    '%257B%257Bnumber',
    '{%7Bnumber',
    '\\u007b\\u007Bnumber',
    '\\x7b{number',
    '&#123;&#x7B;number',
    '&lbrace;&amp;lcub;number',
    `%${'25'.repeat(20)}7B{number`,
  ])('given the text %s', (text) => {
    it('refuses it in a JSON body', () =>
      expectRefusal((card) => ({ body: JSON.stringify({ pan: card.number, text }) }), 'the body'));
    it('refuses it in a form', () =>
      expectRefusal((card) => ({ body: `${new URLSearchParams({ pan: card.number, text })}` }), 'the body'));
    it('refuses it in a header', () => expectRefusal(() => ({ headers: { note: text } }), 'the note header'));
    it('refuses it in the URL', () => expectRefusal(() => ({ url: `${URL}?note=${text}` }), 'the URL'));
  });

  it.each([
    ['full-width braces', (card) => ({ body: `${card.number} ｛｛number｝｝` }), 'the body'],
    ['encoded full-width braces', (card) => ({ body: `${card.number}&a=${encodeURI('｛｛')}` }), 'the body'],
    ['a brace before a card field', (card) => ({ body: `{${card.number}` }), 'a brace touches'],
    ['a brace after a card field', (card) => ({ body: `${card.number}%7D` }), 'a brace touches'],
    ['the card in the URL', (card) => ({ url: `${URL}/${card.number}` }), 'belong in the body'],
    ['the card in a header', (card) => ({ headers: { note: card.expYear } }), 'belong in the body'],
    ['a line break in a header', () => ({ headers: { note: 'a\r\nhost: b' } }), 'header is malformed'],
    ['a brace in the name of a header', () => ({ headers: { '{{number}}': 'a' } }), 'header is malformed'],
    ['a line break in the URL', () => ({ url: `${URL}?a={\n{number}}` }), 'URL is malformed'],
    ['a body without the card', () => ({ body: '{}' }), 'no place for the card'],
    ['a GET', () => ({ method: 'GET' }), 'only a POST'],
  ])('refuses %s', (_, build, reason) => expectRefusal(build, reason));

  it('never delivers an opening pair of braces that it did not write', async () => {
    const piece = fc.constantFrom('{', '}', '%7B', '%', '25', '7b', '\\u007b', '\\', 'number', ' ', '"');
    const texts = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''));
    await fc.assert(
      fc.asyncProperty(texts, texts, async (before, after) => {
        const { card, send, delivered } = relayAnswering();
        await send({ body: before + card.number + after }).catch((fault) =>
          expect(fault.kind).toBe('rejected'),
        );
        for (const { body } of delivered) {
          expect(body.replace(/%7b/gi, '{').match(/\{\{+/g)).toEqual(['{{']);
        }
      }),
      { seed: 5, numRuns: 500 },
    );
  });

  it.each([
    [200, '{"pan":"4242424242424242","id":"5555555555554444"}', '{"pan":"[card]","id":"5555555555554444"}'],
    [422, 'Invalid number 5555555555554444', 'Invalid number [card]'],
  ])('removes a card number that the PSP quotes in a %i', async (status, text, expected) => {
    expect(await relayAnswering({ status, text }).send({})).toMatchObject({ status, text: expected });
  });
});

it.each([
  ['master', 'mastercard'],
  ['masterCard', 'mastercard'],
  ['AMERICAN EXPRESS', 'amex'],
  ['VISA', 'visa'],
  [null, undefined],
])('reads the scheme %s as %s', (scheme, brand) => expect(brandOf(scheme)).toBe(brand));
