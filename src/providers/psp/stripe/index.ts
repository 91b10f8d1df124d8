import { METHOD_TYPES } from '../../../domain/provider-reports';
import type { Connection, Psp, PspProvider } from '../port';
import { listActivity } from './activity';
import { minimum, refuses } from './amounts';
import { StripeClient } from './client';
import { credentialsSchema, isLiveKey, type StripeCredentials } from './credentials';
import { Methods, refusesToken } from './methods';
import { StripePayment } from './payments';
import { probesOf } from './probes';
import { createRefund, refundStatus } from './refunds';
import { relayCard } from './relay';
import { verifyWebhook } from './webhook';

const ONE_DAY = 86_400;

function connect(connection: Connection<StripeCredentials>): Psp {
  const { credentials, webhookUrl } = connection;
  const client = new StripeClient(connection);
  return {
    adoptMethod: (token, payer, call) => new Methods(client, call).adopt(token, payer),
    storeCard: async (relay, { payer }, call) =>
      new Methods(client, call).adopt(await relayCard(client, relay, call), payer),
    readMethod: (method, call) => new Methods(client, call).read(method),
    removeMethod: (method, call) => new Methods(client, call).remove(method),
    hasToken: (token, call) => new Methods(client, call).has(token),
    defaultMethodOf: (customer, call) => new Methods(client, call).defaultOf(customer),
    create: (payment, call) => new StripePayment(client, payment, call).create(),
    // Stripe finishes a payment by itself once the customer has acted.
    continue: (payment, _details, call) => new StripePayment(client, payment, call).status(),
    capture: (payment, { amount }, call) => new StripePayment(client, payment, call).capture(amount),
    cancel: (payment, call) => new StripePayment(client, payment, call).cancel(),
    status: (payment, call) => new StripePayment(client, payment, call).status(),
    refund: (payment, refund, call) => createRefund(client, payment, refund, call),
    refundStatus: (payment, refund, call) => refundStatus(client, payment, refund, call),
    listActivity: (range, call) => listActivity(client, range, call),
    probes: probesOf(client, webhookUrl),
    verifyWebhook: async (webhook) => verifyWebhook(webhook, credentials),
  };
}

export const stripe: PspProvider<StripeCredentials> = {
  name: 'stripe',
  title: 'Stripe',
  capabilities: {
    hold: true,
    partialCapture: true,
    cancelHold: true,
    partialRefund: true,
    setup: true,
    savedMethodCheckout: true,
    collect: ['embedded', 'hosted'],
    threeDsChannels: ['browser', 'app'],
    // Stripe's own page or SDK gathers the device's data, and Stripe chooses the version.
    threeDsFields: [],
    methodTypes: METHOD_TYPES,
    vaultRelay: true,
    networkTransactionId: false,
    disputes: true,
    idempotencySeconds: ONE_DAY,
    // Lists do not lag, but Stripe can take hours to finish a refund that it answered with a 500.
    lookupLagSeconds: ONE_DAY,
    listLagSeconds: 0,
    holdDays: 7,
    // Stripe allows 25 requests a second on each endpoint.
    chargesPerSecond: 20,
  },
  credentials: credentialsSchema,
  isLive: ({ secret_key: key }) => isLiveKey(key),
  refuses,
  minimum,
  refusesToken,
  connect,
};
