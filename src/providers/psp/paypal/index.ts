import { z } from 'zod';
import { HOUR, SECOND } from '../../../domain/time';
import type { PspProvider } from '../port';
import { PayPal } from './adapter';
import { minimum, refuses } from './amounts';
import { PayPalClient } from './client';
import { refusesToken } from './methods';
import { REPORT_LAG } from './search';

const HOSTS = { live: 'https://api-m.paypal.com', sandbox: 'https://api-m.sandbox.paypal.com' };

const credentials = z.strictObject({
  client_id: z.string().min(1),
  client_secret: z.string().min(1),
  webhook_id: z.string().regex(/^[a-zA-Z\d]{1,50}$/, 'Expected the id that PayPal shows beside the webhook'),
  environment: z.enum(['sandbox', 'live']),
});

export const paypal: PspProvider<z.infer<typeof credentials>> = {
  name: 'paypal',
  title: 'PayPal',
  capabilities: {
    hold: true,
    partialCapture: true,
    cancelHold: true,
    partialRefund: true,
    setup: true,
    savedMethodCheckout: true,
    collect: ['hosted', 'embedded'],
    threeDsChannels: ['browser'],
    threeDsFields: [],
    vaultRelay: false,
    networkTransactionId: false,
    disputes: true,
    idempotencySeconds: (6 * HOUR) / SECOND,
    lookupLagSeconds: REPORT_LAG / SECOND,
    // A hold lasts 29 days, but only the first three are guaranteed.
    holdDays: 3,
    chargesPerSecond: 10,
  },
  credentials,
  isLive: ({ environment }) => environment === 'live',
  refuses,
  minimum,
  refusesToken,
  connect({ credentials: { client_id, client_secret, webhook_id, environment }, baseUrl, webhookUrl }) {
    const client = new PayPalClient(baseUrl ?? HOSTS[environment], client_id, client_secret);
    return new PayPal(client, { id: webhook_id, url: webhookUrl });
  },
};
