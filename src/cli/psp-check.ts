import { z } from 'zod';
import { refusalOfPayment } from '../app/payments/routing/refusals';
import { checkAccount, checkSetup, type CheckedStep } from '../app/psp-check/steps';
import { readAddresses } from '../app/wiring/config';
import { describeMoney } from '../domain/money';
import { UserError } from '../platform/errors/user-error';
import * as field from '../platform/input/fields';
import { newId } from '../platform/keys/ids';
import { parseSettings } from '../platform/settings/config';
import { accountToCheck, testCredentials } from './psp-account';

interface Options {
  token: string;
  credentials?: string;
  amount: string;
  currency: string;
}

const moneyFlags = z.object({
  '--amount': z.coerce.number({ error: 'must be a number of minor units' }).pipe(field.amount),
  '--currency': field.currency,
});

export async function runPspCheck(target: string, options: Options): Promise<void> {
  const flags = parseSettings(moneyFlags, { '--amount': options.amount, '--currency': options.currency });
  const money = { amount: flags['--amount'], currency: flags['--currency'] };
  const account = await accountToCheck(target, options.credentials);
  const { provider } = account;
  const credentials = testCredentials(account);
  const wanted = { capture: true, collect: 'hosted', paymentMethodId: null, threeDsRequest: null } as const;
  const refusal = refusalOfPayment(provider.name, { ...money, ...wanted });
  if (refusal) throw new UserError(refusal.message);

  const { publicUrl, providerUrls } = readAddresses(process.env);
  const webhookUrl = `${publicUrl}/webhooks/${account.id}`;
  const psp = provider.connect({ credentials, baseUrl: providerUrls[provider.name], webhookUrl });
  const terms = { psp, money, publicUrl, payer: { id: newId('cus') } };

  console.log(`Checking a test account at ${provider.title}, with payments of ${describeMoney(money)}`);
  await print(checkSetup(terms, options.token), 'set-up: ');
  await print(checkAccount(terms, provider.capabilities, options.token));
}

async function print(steps: AsyncIterable<CheckedStep>, prefix = ''): Promise<void> {
  for await (const { verdict, title, note } of steps) {
    console.log(`${prefix}${verdict.padEnd(8)} ${title}${note ? `: ${note}` : ''}`);
    if (verdict === 'FAILED') process.exitCode = 1;
  }
}
