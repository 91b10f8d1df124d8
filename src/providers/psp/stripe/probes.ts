import type { Money } from '../../../domain/money';
import { METHOD_TYPES } from '../../../domain/provider-reports';
import { answered } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { Probe, ProbeResult } from '../port';
import { failure, PASSED, unpaidSignUp, warning, warnUnless } from '../probing';
import type { StripeClient } from './client';
import { sessionParams } from './params';
import { expireSession, openSession } from './sessions';
import { NEEDED_EVENTS } from './webhook';

async function checkEndpoint(client: StripeClient, webhookUrl: string, call: Call): Promise<ProbeResult> {
  try {
    const endpoints = await client.list(
      call,
      (page) => (stripe, options) => stripe.webhookEndpoints.list(page, options),
    );
    const events = endpoints
      .filter(({ url, status }) => url === webhookUrl && status === 'enabled')
      .flatMap((endpoint) => endpoint.enabled_events);
    if (events.length === 0) return warning(`none is enabled for ${webhookUrl} in this mode`);
    const missing = events.includes('*') ? [] : NEEDED_EVENTS.filter((type) => !events.includes(type));
    return warnUnless(missing.length === 0, `add ${missing.join(', ')}`);
  } catch (error) {
    if (answered(error, 403)) return warning('this key may not read endpoints, so look in the dashboard');
    throw error;
  }
}

export function probesOf(client: StripeClient, webhookUrl: string): Probe[] {
  /** Opens the page that a sign-up would get, closes it, and gives the methods that it offered. */
  async function offered(money: Money, call: Call) {
    const session = await openSession(client, sessionParams(unpaidSignUp(money, webhookUrl)), call);
    await expireSession(client, session.id, call);
    return session.payment_method_types;
  }
  return [
    {
      title: 'the key reads SetupIntents, refunds and disputes',
      async run(_money, call) {
        for (const list of ['setupIntents', 'refunds', 'disputes'] as const) {
          await client.ask<{ object: 'list' }>('list', call, (stripe, options) =>
            stripe[list].list({ limit: 1 }, options),
          );
        }
        return PASSED;
      },
    },
    {
      title: 'Checkout opens, and takes cards',
      run: async (money, call) =>
        (await offered(money, call)).includes('card')
          ? PASSED
          : failure("turn on cards in Stripe's dashboard"),
    },
    {
      title: 'SEPA Direct Debit, iDEAL and Bancontact are enabled',
      async run(_money, call) {
        const types = await offered({ amount: 1000, currency: 'EUR' }, call);
        const missing = METHOD_TYPES.filter((type) => !types.includes(type));
        return warnUnless(missing.length === 0, `turn on ${missing.join(', ')} in Stripe's dashboard`);
      },
    },
    {
      title: 'a webhook endpoint sends every event',
      run: (_money, call) => checkEndpoint(client, webhookUrl, call),
    },
    {
      title: 'a front end gets the publishable key',
      run: async () =>
        warnUnless(Boolean(client.credentials.publishable_key), 'add publishable_key to the credentials'),
    },
  ];
}
