import { z } from 'zod';
import { describeMoney } from '../../../domain/money';
import type { PspProvider } from '../port';
import { MolliePsp } from './adapter';
import { MollieApi } from './api';
import { refusesToken } from './mandates';

const credentials = z.strictObject({
  api_key: z.string().regex(/^(test|live)_\w+$/, 'A Mollie API key starts with test_ or live_'),
});

const CURRENCIES = new Set(
  `AED AUD BRL CAD CHF CZK DKK EUR GBP HKD HUF ILS ISK JPY MXN MYR NOK NZD PHP PLN RON RUB SEK SGD THB TWD
   USD ZAR`.split(/\s+/),
);
/** Mollie would round these for PayPal, and the customer picks the method after we name the sum. */
const WHOLE_UNITS_ONLY = new Set(['HUF', 'TWD']);

export const mollie: PspProvider<z.infer<typeof credentials>> = {
  name: 'mollie',
  title: 'Mollie',
  capabilities: {
    hold: true,
    partialCapture: true,
    cancelHold: true,
    partialRefund: true,
    setup: true,
    savedMethodCheckout: true,
    collect: ['hosted'],
    threeDsChannels: [],
    threeDsFields: [],
    // Mollie's page takes no IBAN: a SEPA mandate comes from one of the other two.
    methodTypes: ['card', 'ideal', 'bancontact'],
    setupByCardOnly: true,
    vaultRelay: false,
    networkTransactionId: false,
    disputes: true,
    // Keys last an hour; a repeat must still arrive within it.
    idempotencySeconds: 55 * 60,
    lookupLagSeconds: 60 * 60,
    holdDays: 7,
    chargesPerSecond: 10,
  },
  credentials,
  isLive: ({ api_key }) => api_key.startsWith('live_'),
  refuses(money) {
    if (!CURRENCIES.has(money.currency)) return `Mollie does not take ${money.currency}`;
    if (WHOLE_UNITS_ONLY.has(money.currency) && money.amount % 100 !== 0) {
      return `Mollie may round ${describeMoney(money)}: use whole ${money.currency}`;
    }
    return undefined;
  },
  minimum: () => 1,
  refusesToken,
  connect: ({ credentials, baseUrl, webhookUrl }) =>
    new MolliePsp(new MollieApi(baseUrl, credentials.api_key), webhookUrl),
};
