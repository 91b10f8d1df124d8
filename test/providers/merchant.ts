import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { startSandbox } from '../../src/sandbox/server';
import { eventually } from '../support/wait';

export const newId = (prefix) => `${prefix}_${randomBytes(10).toString('hex')}`;
export const newRefund = (amount, currency) => ({
  reference: newId('re'),
  amount,
  currency,
  createdAt: new Date(),
  sends: 1,
});

/** Answers one of the sandbox's pages, and gives the address that the browser is sent to. */
export async function answer(url, fields) {
  const response = await fetch(url, {
    method: 'POST',
    body: new URLSearchParams(fields),
    redirect: 'manual',
  });
  return response.headers.get('location');
}

/** One account in its own sandbox, driven as the core would: checkpoints and reports are kept on the payment. */
export async function openMerchant(provider, currency) {
  const sandbox = await startSandbox({ port: 0, smtpPort: 0 });
  const webhooks = [];
  const inbox = createServer(async (request, response) => {
    const query = Object.fromEntries(new URL(request.url, sandbox.url).searchParams);
    webhooks.push({ body: await buffer(request), headers: request.headers, query });
    response.end();
  });
  await once(inbox.listen(0, '127.0.0.1'), 'listening');
  const webhookUrl = `http://127.0.0.1:${inbox.address().port}/`;

  async function control(path, body) {
    const request = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(`${sandbox.url}/_control${path}`, request);
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  const { credentials } = await control('/accounts', { provider: provider.name, webhook_url: webhookUrl });
  const baseUrl = `${sandbox.url}/${provider.name}`;
  const psp = provider.connect({ credentials: provider.credentials.parse(credentials), baseUrl, webhookUrl });
  const keep = (payment, { ref = payment.ref, state }) =>
    Object.assign(payment, { ref, state: { ...payment.state, ...state } });
  const call = (payment = {}) => ({
    deadline: Date.now() + 10_000,
    checkpoint: async (progress) => void keep(payment, progress),
  });

  async function run(operation, payment, ...args) {
    if (operation === 'create') payment.sends++;
    const report = await psp[operation](payment, ...args, call(payment));
    if (!operation.startsWith('refund')) keep(payment, report);
    return report;
  }

  /** A renewal on a new card, or with no behavior a first payment that has no method yet. */
  async function payment(behavior, fields = {}) {
    const payer = { id: newId('cus'), email: 'payer@example.com', phone: '+919000000001' };
    const card = behavior && (await control('/cards', { provider: provider.name, behavior }));
    return {
      reference: newId('pay'),
      amount: 1050,
      currency,
      mode: card ? 'mit' : 'cit',
      capture: true,
      save: !card,
      payer,
      method: card && (await psp.adoptMethod(card.psp_token, payer, call())),
      collect: 'hosted',
      returnUrl: `${sandbox.url}/return`,
      continueUrl: `${sandbox.url}/continue`,
      createdAt: new Date(),
      sends: 0,
      state: {},
      notices: [],
      ...fields,
    };
  }

  const reaches = (payment, expected) =>
    eventually(
      async () => {
        const report = await run('status', payment);
        expect(report).toMatchObject(expected);
        return report;
      },
      { timeout: 10_000 },
    );

  return {
    ...{ psp, credentials, baseUrl, webhooks, control, call, run, payment, reaches },
    async paid() {
      const renewal = await payment('succeed');
      await run('create', renewal);
      await reaches(renewal, { kind: 'succeeded' });
      return renewal;
    },
    charges: async ({ method }) => (await control(`/charges?psp_token=${method.token}`)).data,
    fault: (kind, { method }) => control('/faults', { kind, psp_token: method?.token }),
    webhook: (...parts) =>
      eventually(() => {
        const found = webhooks.findLast(({ body }) => parts.every((part) => body.includes(part)));
        expect(found).toBeDefined();
        return found;
      }),
    async close() {
      await sandbox.close();
      inbox.close().closeAllConnections();
    },
  };
}
