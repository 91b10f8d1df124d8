import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { PSP_PROVIDERS } from '../../../src/providers/psp/registry';
import { withServer } from '../../providers/support/http';
import { PERENNIAL, useStack } from '../../support/stack';

const stack = useStack();

/** Runs the command with no database, unless `env` names one. */
function check(args, { env, input = '' } = {}) {
  const addresses = { PERENNIAL_SANDBOX_URL: stack.sandbox.url, PERENNIAL_PUBLIC_URL: stack.url };
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [PERENNIAL, 'psp', 'check', ...args],
      { env: { ...addresses, ...env } },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.end(input);
  });
}

async function sandboxAccount(provider, behavior = 'succeed') {
  const { credentials } = await stack.control.post('/accounts', { provider });
  const { psp_token: token } = await stack.control.post('/cards', { provider, behavior });
  return { json: JSON.stringify(credentials), token };
}

describe('perennial psp check', () => {
  test.each(PSP_PROVIDERS)('passes at $title, and leaves no hold open', async ({ name, capabilities }) => {
    const { json, token } = await sandboxAccount(name);
    const run = await check([name, '--token', token, '--credentials', '-'], { input: json });
    expect(run).toEqual({ code: 0, stderr: '', stdout: expect.stringMatching(/^ok +charge it/m) });
    expect(run.stdout.match(/^(ok|pending|skipped) /gm)).toHaveLength(8);

    const { data: charges } = await stack.control.get(`/charges?psp_token=${encodeURIComponent(token)}`);
    const released = capabilities.cancelHold ? ['canceled'] : [];
    expect(charges.map(({ status }) => status)).toEqual(['succeeded', 'succeeded', ...released]);
  });

  test('takes a stored account by its id', async () => {
    const shop = await stack.merchant();
    const { token } = await sandboxAccount('stripe');
    const run = await check([shop.accounts.stripe.id, '--token', token], { env: stack.env });
    expect(run).toMatchObject({ code: 0, stdout: expect.stringMatching(/^ok +refund it/m) });
    expect((await shop.sandboxCard(token).charges())[0]).toMatchObject({ amount_refunded: 1000 });
  });

  test('fails at a decline, and goes no further', async () => {
    const { json, token } = await sandboxAccount('stripe', 'decline:insufficient_funds');
    const file = path.join(stack.dir, 'credentials.json');
    writeFileSync(file, json);
    const run = await check(['stripe', '--token', token, '--credentials', file]);
    expect(run).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/FAILED +charge.*insufficient_funds\)\n$/),
    });
  });

  test.each([
    ['live credentials', '{"api_key": "live_topsecret"}', /live Mollie credentials/],
    ['a misspelt field', '{"apikey": "test_topsecret"}', /credentials\.api_key/],
    ['credentials that are not JSON', 'test_topsecret', /not valid JSON/],
  ])('refuses %s before any request', async (_what, json, message) => {
    const answer = jest.fn(() => ({}));
    const run = await withServer(answer, (url) =>
      check(['mollie', '--token', 'any'], {
        env: { PERENNIAL_SANDBOX_URL: url, PERENNIAL_PSP_CREDENTIALS: json },
      }),
    );
    expect(run).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
    expect(run.stderr).not.toContain('topsecret');
    expect(answer).not.toHaveBeenCalled();
  });
});
