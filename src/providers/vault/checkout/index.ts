import { z } from 'zod';
import { jsonOf, type Call } from '../../transport/http';
import { checkedToken } from '../cards';
import { sendToVault, vaultFault } from '../faults';
import type { VaultedCard, VaultProvider } from '../port';
import { cardRelay } from '../relay';
import { faultOf, forwardReply, instrumentReply, TITLE, toCard, toPspReply } from './replies';

const PLACEHOLDERS = {
  number: '{{card_number}}',
  expMonth: '{{card_expiry_month_mm}}',
  expYear: '{{card_expiry_year_yyyy}}',
};

const credentials = z.strictObject({
  secret_key: z.string().regex(/^sk_[!-~]+$/, 'Must be a secret key: sk_…'),
  client_id: z.string().regex(/^cli_[a-z\d]{8,}$/, 'Must be a client id: cli_…'),
  processing_channel_id: z.string().regex(/^pc_\w{26}$/, 'Must be a processing channel id: pc_…'),
});

const instrumentOf = ({ token }: VaultedCard) => checkedToken(token, /^src_\w{26}$/, 'an instrument (src_…)');

export const checkout: VaultProvider<z.infer<typeof credentials>> = {
  name: 'checkout',
  title: TITLE,
  relaysTo: ['stripe', 'adyen', 'trustpayments'],
  credentials,

  connect({ credentials, baseUrl, live }) {
    const domain = live ? 'checkout.com' : 'sandbox.checkout.com';
    const prefix = credentials.client_id.slice('cli_'.length).slice(0, 8);
    const apiHost = baseUrl ?? `https://${prefix}.api.${domain}`;
    const forwardHost = baseUrl ?? `https://forward.${domain}`;
    const headers = { authorization: `Bearer ${credentials.secret_key}`, 'content-type': 'application/json' };

    async function ask<T>(schema: z.ZodType<T>, { url, json }: { url: string; json?: object }, call: Call) {
      const method = json ? 'POST' : 'GET';
      const reply = await sendToVault(TITLE, { method, url, headers, body: JSON.stringify(json) }, call);
      const parsed = schema.safeParse(jsonOf(reply.text));
      if (!parsed.success) throw faultOf(reply);
      return parsed.data;
    }

    return {
      /** A front end's token lasts 15 minutes and is spent here. An instrument is durable already. */
      async retain(card, call) {
        const token = checkedToken(
          card.token,
          /^(tok|src)_\w{26}$/,
          'a token (tok_…) or an instrument (src_…)',
        );
        const request = token.startsWith('src_')
          ? { url: `${apiHost}/instruments/${token}` }
          : { url: `${apiHost}/instruments`, json: { type: 'token', token } };
        const instrument = await ask(instrumentReply, request, call);
        if (instrument.type === 'card') return toCard(instrument);
        throw vaultFault('rejected', 'card_unusable', 'The Checkout.com instrument is not a card');
      },

      async remove(card, call) {
        const url = `${apiHost}/instruments/${instrumentOf(card)}`;
        const reply = await sendToVault(TITLE, { method: 'DELETE', url, headers }, call);
        if (reply.status !== 204 && reply.status !== 404) throw faultOf(reply);
      },

      relay(card) {
        const id = instrumentOf(card);
        return cardRelay(card, PLACEHOLDERS, async ({ url, headers: raw, body }, call) => {
          const json = {
            source: { type: 'id', id },
            processing_channel_id: credentials.processing_channel_id,
            destination_request: { url, method: 'POST', headers: { raw }, body },
          };
          return toPspReply(await ask(forwardReply, { url: `${forwardHost}/forward`, json }, call));
        });
      },
    };
  },
};
