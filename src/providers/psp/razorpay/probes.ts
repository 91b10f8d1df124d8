import { z } from 'zod';
import { basicAuth, type Call } from '../../transport/http';
import type { Probe } from '../port';
import { PASSED, warnUnless } from '../probing';
import type { RazorpayApi } from './api';
import { Entity } from './wire';

const networks = z.array(z.string()).catch([]);
const Methods = z.object({
  recurring: z
    .object({ card: z.object({ credit: networks }) })
    .optional()
    .catch(undefined),
});

export function probesOf(api: RazorpayApi, webhookUrl: string): Probe[] {
  async function mandateNetworks(call: Call): Promise<string[]> {
    // This is Checkout's own list, which takes the key without its secret.
    const headers = { authorization: basicAuth(api.credentials.key_id, '') };
    const { recurring } = await api.request('GET', '/methods', Methods, call, { headers });
    return recurring?.card.credit ?? [];
  }

  return [
    {
      title: 'the key opens an order in this currency',
      async run({ amount, currency }, call) {
        await api.post('/orders', { amount, currency }, Entity, call);
        return PASSED;
      },
    },
    {
      title: 'card mandates are enabled, for RuPay too',
      async run(_money, call) {
        const enabled = await mandateNetworks(call);
        const missing = enabled.length === 0 ? 'recurring card payments' : 'RuPay mandates';
        return warnUnless(
          enabled.some((network) => /rupay/i.test(network)),
          `ask Razorpay's support to enable ${missing}`,
        );
      },
    },
    {
      title: 'webhooks go to port 80 or 443',
      run: async () =>
        warnUnless(
          ['', '80', '443'].includes(new URL(webhookUrl).port),
          'Razorpay calls no other port: change PERENNIAL_PUBLIC_URL',
        ),
    },
  ];
}
