import { z } from 'zod';
import { timeLeft } from '../../transport/http';
import { brandOf, checkedToken } from '../cards';
import { sendToVault, vaultFault } from '../faults';
import type { VaultProvider, VaultedCard } from '../port';
import { cardRelay, unsafeRequest } from '../relay';
import { TITLE, checkDeletion, checkValidation, toPspReply } from './replies';

const MAX_TIMEOUT_SECONDS = 120;
/** Such a header would be an order to TokenEx: `tx-request-regex` makes a placeholder of any text. */
const OWN_HEADER = /^tx[-_]/i;

const credentials = z.strictObject({
  tokenex_id: z.string().regex(/^\w+$/, 'Must be letters and digits'),
  api_key: z.string().regex(/^[!-~]+$/, 'Must be an API key, with no spaces'),
});

const expiry = z.object({ expMonth: z.int().min(1).max(12), expYear: z.int().min(2000).max(2099) });

const tokenOf = (card: VaultedCard) =>
  checkedToken(card.token, /^[A-Za-z\d-]{8,64}$/, '8 to 64 letters, digits and hyphens');

function expiryOf(card: VaultedCard): z.infer<typeof expiry> {
  const { data } = expiry.safeParse(card);
  if (data) return data;
  const message = 'TokenEx keeps no expiry date: give exp_month (1 to 12) and a four-digit exp_year';
  throw vaultFault('rejected', 'expiry_required', message);
}

export const tokenex: VaultProvider<z.infer<typeof credentials>> = {
  name: 'tokenex',
  title: TITLE,
  relaysTo: ['stripe', 'adyen', 'trustpayments'],
  credentials,

  connect({ credentials, baseUrl, live }) {
    const host = (service: string) => baseUrl ?? `https://${live ? '' : 'test-'}${service}.tokenex.com`;
    const auth = { 'tx-tokenex-id': credentials.tokenex_id, 'tx-apikey': credentials.api_key };

    return {
      /** The token is durable already. A fingerprint on the caller's word is dropped. */
      async retain(card, call) {
        const kept = {
          token: tokenOf(card),
          brand: brandOf(card.brand),
          last4: card.last4,
          ...expiryOf(card),
        };
        const url = `${host('api')}/v2/Token/ValidateToken`;
        const headers = { ...auth, 'content-type': 'application/json' };
        const body = JSON.stringify({ token: kept.token });
        checkValidation(await sendToVault(TITLE, { method: 'POST', url, headers, body }, call));
        return kept;
      },

      async remove(card, call) {
        const url = `${host('api')}/TokenServices.svc/REST/DeleteToken`;
        const headers = { 'content-type': 'application/json', accept: 'application/json' };
        const fields = {
          TokenExID: credentials.tokenex_id,
          APIKey: credentials.api_key,
          Token: tokenOf(card),
        };
        checkDeletion(
          await sendToVault(TITLE, { method: 'POST', url, headers, body: JSON.stringify(fields) }, call),
        );
      },

      relay(card) {
        const number = `{{{${tokenOf(card)}}}}`;
        const { expMonth, expYear } = expiryOf(card);
        const placeholders = {
          number,
          expMonth: String(expMonth).padStart(2, '0'),
          expYear: String(expYear),
        };

        return cardRelay(card, placeholders, async (template, call) => {
          if (Object.keys(template.headers).some((name) => OWN_HEADER.test(name))) {
            throw unsafeRequest('a header is addressed to TokenEx itself');
          }
          const timeout = Math.min(Math.ceil(timeLeft(call) / 1000), MAX_TIMEOUT_SECONDS);
          const headers = {
            ...template.headers,
            ...auth,
            'tx-url': template.url,
            'tx-http-timeout': `${timeout}`,
          };
          const url = `${host('tgapi')}/detokenize`;
          return toPspReply(
            await sendToVault(TITLE, { method: 'POST', url, headers, body: template.body }, call),
          );
        });
      },
    };
  },
};
