import { z } from 'zod';
import type { Probe } from '../port';
import { failure, PASSED, warnUnless } from '../probing';
import { path, type PayPalClient } from './client';
import { VAULT_SCOPE } from './methods';

/** The webhook's id at PayPal, and the address that it should have. */
export interface Webhook {
  id: string;
  url: string;
}

const FEATURES = [
  ['Vault', VAULT_SCOPE, 'failed', 'no method can be saved'],
  ['Transaction search', 'reporting/search/read', 'warning', 'a lost reply can stay unknown'],
  ['Customer disputes', 'disputes/read-seller', 'warning', 'disputes cannot be read'],
] as const;

const NEEDED_EVENTS = [
  'CHECKOUT.ORDER.APPROVED',
  'PAYMENT.CAPTURE.COMPLETED',
  'PAYMENT.CAPTURE.REFUNDED',
  'PAYMENT.CAPTURE.REVERSED',
  'CUSTOMER.DISPUTE.CREATED',
  'CUSTOMER.DISPUTE.RESOLVED',
  'VAULT.PAYMENT-TOKEN.CREATED',
  'VAULT.PAYMENT-TOKEN.DELETED',
];

const subscription = z.object({ url: z.string(), event_types: z.array(z.object({ name: z.string() })) });

const features = (client: PayPalClient): Probe[] =>
  FEATURES.map(([name, scope, verdict, otherwise]) => ({
    title: `${name} is enabled`,
    async run(_money, call) {
      if (await client.isGranted(scope, call)) return PASSED;
      return { verdict, note: `Enable it on the app in PayPal's developer dashboard, or ${otherwise}` };
    },
  }));

const webhookSettings = (client: PayPalClient, { id, url }: Webhook): Probe => ({
  title: 'The webhook has our address and events',
  async run(_money, call) {
    const found = await client.find(path`/v1/notifications/webhooks/${id}`, subscription, call);
    if (!found) return failure('This app has no webhook with that webhook_id');
    const names = found.event_types.map(({ name }) => name);
    const lacking = names.includes('*') ? [] : NEEDED_EVENTS.filter((event) => !names.includes(event));
    const steps = [
      ...(found.url === url ? [] : [`Point it at ${url}`]),
      ...(lacking.length === 0 ? [] : [`Add ${lacking.join(', ')}`]),
    ];
    return warnUnless(steps.length === 0, steps.join('. '));
  },
});

export const probesOf = (client: PayPalClient, webhook: Webhook): Probe[] => [
  ...features(client),
  webhookSettings(client, webhook),
];
