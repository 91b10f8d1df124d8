import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Probe } from '../port';
import { PASSED } from '../probing';
import { toWire } from './amounts';
import type { CheckoutClient } from './client';
import { expireLink, linkReply } from './links';
import type { Wallet } from './wallet';

const offer = z.object({
  paymentMethods: z
    .array(z.object({ type: z.string(), brands: z.array(z.string()).default([]) }))
    .default([]),
});

const USUAL_BRANDS = { visa: 'Visa', mc: 'Mastercard', amex: 'American Express' };

const cardBrands = (client: CheckoutClient): Probe => ({
  title: 'Card brands are enabled for the currency',
  async run(money, call) {
    const body = { merchantAccount: client.merchantAccount, amount: toWire(money) };
    const reply = await client.run({ method: 'POST', path: '/paymentMethods', body, reply: offer }, call);
    const cards = reply.paymentMethods.find(({ type }) => type === 'scheme');
    const lacking = Object.entries(USUAL_BRANDS).filter(([brand]) => !cards?.brands.includes(brand));
    if (lacking.length === 0) return PASSED;
    const names = lacking.map(([, name]) => name).join(', ');
    const note = `Not enabled for ${money.currency}: ${names}. See Payment methods in the Customer Area`;
    return { verdict: cards ? 'warning' : 'failed', note };
  },
});

const storedCards = (wallet: Wallet): Probe => ({
  title: 'The API key may read stored cards',
  async run(_money, call) {
    await wallet.onlyTokenOf('perennial-check', call);
    return PASSED;
  },
});

/** A live account is refused its links until it has a terms and conditions URL. */
const paymentLinks = (client: CheckoutClient): Probe => ({
  title: 'Pay by Link is set up',
  async run(money, call) {
    const { merchantAccount } = client;
    const body = { merchantAccount, reference: `check-${randomUUID()}`, amount: toWire(money) };
    const { id } = await client.run({ method: 'POST', path: '/paymentLinks', body, reply: linkReply }, call);
    await expireLink(client, id, call);
    return PASSED;
  },
});

export const probesOf = (client: CheckoutClient, wallet: Wallet): Probe[] => [
  cardBrands(client),
  storedCards(wallet),
  paymentLinks(client),
];
