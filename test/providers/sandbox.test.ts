import { appendFileSync, copyFileSync } from 'node:fs';
import path from 'node:path';
import { createTransport } from 'nodemailer';
import Stripe from 'stripe';
import { startSandbox } from '../../src/dev/sandbox/server';
import { scratchDir } from '../support/scratch';
import { eventually } from '../support/wait';
import { control, listen, postForm } from './support/http';

const stateFile = path.join(scratchDir(), 'sandbox.jsonl');
let sandbox, endpoint, credentials, sdk, received, endpointStatus;

const sdkFor = ({ url }) =>
  new Stripe(credentials.secret_key, {
    host: '127.0.0.1',
    port: new URL(url).port,
    protocol: 'http',
    httpClient: Stripe.createFetchHttpClient(),
    maxNetworkRetries: 0,
    telemetry: false,
  });

const ask = (...request) => control(sandbox, ...request);
const newCard = async (behavior = 'succeed') => (await ask('/cards', { behavior })).psp_token;
const chargesOn = async (card, at = sandbox) => (await control(at, `/charges?psp_token=${card}`)).data;
const quiet = () => eventually(async () => expect((await ask('/webhooks')).pending).toBe(0));

function charge(card, idempotencyKey, { client = sdk, ...params } = {}) {
  const payment = {
    amount: 1000,
    currency: 'eur',
    payment_method: card,
    confirm: true,
    return_url: endpoint.url,
  };
  return client.paymentIntents.create({ ...payment, ...params }, idempotencyKey && { idempotencyKey });
}

beforeAll(async () => {
  sandbox = await startSandbox({ port: 0, smtpPort: 0, stateFile });
  endpoint = await listen(({ body }) => {
    received.push(JSON.parse(body).type);
    return { status: endpointStatus };
  });
  ({ credentials } = await ask('/accounts', { webhook_url: endpoint.url }));
  sdk = sdkFor(sandbox);
});
beforeEach(() => {
  received = [];
  endpointStatus = 200;
});
afterEach(async () => {
  await ask('/faults', undefined, 'DELETE');
  await ask('/webhooks', { mode: 'normal' });
  await quiet();
});
afterAll(() => Promise.all([sandbox.close(), endpoint.close()]));

describe('with a stock Stripe SDK', () => {
  test('a card follows its behavior from now on, and every attempt is listed', async () => {
    const card = await newCard('decline:insufficient_funds');
    await expect(charge(card)).rejects.toMatchObject({ statusCode: 402, decline_code: 'insufficient_funds' });
    await ask(`/cards/${card}`, { behavior: 'succeed' });
    const { id } = await charge(card);
    expect(await chargesOn(card)).toMatchObject([
      { status: 'failed', amount: 1000, amount_captured: 0 },
      { status: 'succeeded', psp_ref: id, psp_token: card, amount_captured: 1000, currency: 'EUR' },
    ]);
  });

  test('a key is replayed until it is forgotten, and then charges again', async () => {
    const card = await newCard();
    const { id } = await charge(card, 'forgotten');
    expect(await charge(card, 'forgotten')).toMatchObject({ id });
    await expect(charge(card, 'forgotten', { amount: 999 })).rejects.toMatchObject({
      rawType: 'idempotency_error',
    });
    await ask('/forget_idempotency_keys', {});
    await charge(card, 'forgotten');
    expect(await chargesOn(card)).toHaveLength(2);
  });

  test('a 500 is replayed under its key, and a 429 is not', async () => {
    const card = await newCard();
    await ask('/faults', { kind: 'http_500' });
    await ask('/faults', { kind: 'http_429' });
    await expect(charge(card, 'broken')).rejects.toMatchObject({ statusCode: 500 });
    await expect(charge(card, 'broken')).rejects.toMatchObject({ statusCode: 500 });
    await expect(charge(card, 'busy')).rejects.toMatchObject({ statusCode: 429 });
    expect(await charge(card, 'busy')).toMatchObject({ status: 'succeeded' });
  });

  test('a parameter that Stripe does not know is refused by name', async () => {
    await expect(charge(await newCard(), undefined, { colour: 'red' })).rejects.toMatchObject({
      code: 'parameter_unknown',
      param: 'colour',
    });
  });
});

describe('faults', () => {
  test('a delay moves the money before it answers, and only on its own card', async () => {
    const [slow, other] = [await newCard(), await newCard()];
    await ask('/faults', { kind: 'delay', ms: 3_600_000, psp_token: slow });
    const answered = jest.fn();
    charge(slow).then(answered, () => undefined);
    await charge(other);
    await eventually(async () => expect(await chargesOn(slow)).toHaveLength(1));
    expect(answered).not.toHaveBeenCalled();
  });

  test('a rate hits some calls, and the same ones for the same seed', async () => {
    const card = await newCard();
    async function run() {
      await ask('/faults', undefined, 'DELETE');
      await ask('/faults', { kind: 'http_429', rate: 0.5, seed: 7 });
      const outcomes = [];
      while (outcomes.length < 12)
        outcomes.push(
          await charge(card).then(
            () => 200,
            (error) => error.statusCode,
          ),
        );
      return outcomes;
    }
    const first = await run();
    expect(new Set(first)).toEqual(new Set([200, 429]));
    expect(await run()).toEqual(first);
  });

  test('an outage refuses reads too', async () => {
    await ask('/outage', { provider: 'stripe', down: true });
    await expect(sdk.paymentIntents.list()).rejects.toMatchObject({ statusCode: 503 });
  });
});

describe('webhooks', () => {
  const [ACTION, PAID] = ['payment_intent.requires_action', 'payment_intent.succeeded'];

  test.each([
    ['normal', 'normal', [ACTION, PAID]],
    ['reverse', 'reverse', [PAID, ACTION]],
    ['reverse', 'duplicate', [...Array(5).fill(PAID), ...Array(5).fill(ACTION)]],
    ['drop', 'drop', []],
  ])(
    'a challenge begun in %s mode and approved in %s mode sends its events so',
    async (before, after, events) => {
      await ask('/webhooks', { mode: before });
      const intent = await charge(await newCard('3ds'));
      await ask('/webhooks', { mode: after });
      await postForm(intent.next_action.redirect_to_url.url, { result: 'approve' });
      await quiet();
      expect(received).toEqual(events);
    },
  );

  test('a delivery is tried again until it is taken, and each try is logged', async () => {
    endpointStatus = 503;
    const { id } = await charge(await newCard());
    await eventually(() => expect(received).not.toEqual([]));
    endpointStatus = 200;
    await quiet();
    const tries = (await ask('/webhooks')).data.filter(({ psp_ref }) => psp_ref === id);
    expect([tries[0].status, tries.at(-1).status]).toEqual([503, 200]);
  });
});

test('the file that a killed sandbox leaves brings back its cards, charges, keys and open challenges', async () => {
  const card = await newCard('3ds');
  const intent = await charge(card, 'kept');
  const leftBehind = path.join(scratchDir(), 'sandbox.jsonl');
  copyFileSync(stateFile, leftBehind);
  appendFileSync(leftBehind, '[["cards","cut sh');

  const revived = await startSandbox({ port: 0, smtpPort: 0, stateFile: leftBehind });
  try {
    expect(await charge(card, 'kept', { client: sdkFor(revived) })).toMatchObject({ id: intent.id });
    await postForm(intent.next_action.redirect_to_url.url.replace(sandbox.url, revived.url), {
      result: 'approve',
    });
    expect(await chargesOn(card, revived)).toMatchObject([{ status: 'succeeded' }]);
  } finally {
    await revived.close();
  }
});

test('e-mail sent to its SMTP port is listed', async () => {
  const mail = { to: 'payer@example.com', subject: 'Renewed: 10 €', text: 'Thanks', html: '<p>Thanks</p>' };
  await createTransport(sandbox.smtpUrl).sendMail({ ...mail, from: 'billing@example.com' });
  expect((await ask('/emails')).data).toMatchObject([mail]);
});

test.each([
  ['/cards', { behavior: 'explode' }, 400, 'behavior'],
  ['/cards', { behavior: 'succeed', provider: 'nobody' }, 400, 'provider'],
  ['/faults', { kind: 'delay', seconds: 1 }, 400, 'seconds'],
  ['/cards/pm_missing', { behavior: 'succeed' }, 404, undefined],
  ['/charges/pi_missing/settle', {}, 404, undefined],
])('POST %s with %j is refused', async (route, body, status, param) => {
  const refusal = await ask(route, body).catch((error) => error);
  expect([refusal.status, refusal.param]).toEqual([status, param]);
});

test.each(['port', 'smtpPort'])('a %s in use fails the start', async (option) => {
  const options = { port: 0, smtpPort: 0, [option]: Number(new URL(sandbox.url).port) };
  await expect(startSandbox(options)).rejects.toMatchObject({ code: 'EADDRINUSE' });
});
