import type { Connection, Psp, PspProvider } from '../port';
import { minimum, refuses } from './amounts';
import { StripeClient } from './client';
import { credentialsSchema, type StripeCredentials } from './credentials';
import { adoptMethod, relayCard } from './methods';
import { StripePayment } from './payments';
import { createRefund, refundStatus } from './refunds';
import { verifyWebhook } from './webhook';

const ONE_DAY = 86_400;

function connect(connection: Connection<StripeCredentials>): Psp {
  const { credentials } = connection;
  const client = new StripeClient(connection);
  return {
    adoptMethod: (token, payer, call) => adoptMethod(client, token, payer, call),
    storeCard: async (relay, { payer }, call) =>
      adoptMethod(client, await relayCard(client, credentials.secret_key, relay, call), payer, call),
    create: (payment, call) => new StripePayment(client, payment, call).create(),
    // Stripe finishes a payment by itself once the customer has acted.
    continue: (payment, _details, call) => new StripePayment(client, payment, call).status(),
    capture: (payment, { amount }, call) => new StripePayment(client, payment, call).capture(amount),
    cancel: (payment, call) => new StripePayment(client, payment, call).cancel(),
    status: (payment, call) => new StripePayment(client, payment, call).status(),
    refund: (payment, refund, call) => createRefund(client, payment, refund, call),
    refundStatus: (payment, refund, call) => refundStatus(client, payment, refund, call),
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
    vaultRelay: true,
    networkTransactionId: false,
    disputes: true,
    idempotencySeconds: ONE_DAY,
    // Lists do not lag, but Stripe can take hours to finish a refund that it answered with a 500.
    lookupLagSeconds: ONE_DAY,
    holdDays: 7,
    // Stripe allows 25 requests a second on each endpoint.
    chargesPerSecond: 20,
  },
  credentials: credentialsSchema,
  isLive: ({ secret_key: key }) => /^[sr]k_live_/.test(key),
  refuses,
  minimum,
  connect,
};
