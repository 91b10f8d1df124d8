import { z } from 'zod';
import { pairs } from '../../../platform/input/fields';
import { answered, misconfigured } from '../../transport/faults';
import { basicAuth, jsonOf, type Call, type HttpRequest } from '../../transport/http';
import { checkedToken } from '../cards';
import { sendToVault, vaultFault } from '../faults';
import type { VaultedCard, VaultProvider } from '../port';
import { cardRelay } from '../relay';
import {
  deliverReply,
  faultOf,
  flawOf,
  redactReply,
  retainReply,
  showReply,
  TITLE,
  toCard,
  toPspReply,
} from './replies';

const TOKEN = /^[A-Za-z\d]{20,40}$/;
const PLACEHOLDERS = {
  number: '{{credit_card_number}}',
  // `credit_card_month` has no leading zero.
  expMonth: '{{#format_date}}%m,{{credit_card_expiration_date}}{{/format_date}}',
  expYear: '{{credit_card_year}}',
};

const credentials = z.strictObject({
  environment_key: z.string().regex(/^\w+$/, 'Must be letters and digits'),
  access_secret: z.string().min(1),
  /** A receiver's token for each PSP host, such as `api.stripe.com`. */
  receivers: pairs(
    z.string().regex(/^[a-z\d.-]+$/, 'Must be a host name in lower case, such as api.stripe.com'),
    z.string().regex(TOKEN, 'Must be a receiver token'),
  ),
});

const tokenOf = (card: VaultedCard) => checkedToken(card.token, TOKEN, 'a Spreedly payment method token');

export const spreedly: VaultProvider<z.infer<typeof credentials>> = {
  name: 'spreedly',
  title: TITLE,
  relaysTo: ['stripe', 'adyen', 'trustpayments'],
  credentials,

  connect({ credentials, baseUrl = 'https://core.spreedly.com', live }) {
    const receivers = new Map(Object.entries(credentials.receivers));

    async function ask<T>(
      schema: z.ZodType<T>,
      { method, path, json }: { method: HttpRequest['method']; path: string; json?: object },
      call: Call,
    ): Promise<T> {
      const headers = {
        authorization: basicAuth(credentials.environment_key, credentials.access_secret),
        'content-type': 'application/json',
      };
      const request = { method, url: `${baseUrl}/v1${path}.json`, headers, body: JSON.stringify(json) };
      const reply = await sendToVault(TITLE, request, call);
      const parsed = schema.safeParse(jsonOf(reply.text));
      if (!parsed.success) throw faultOf(reply);
      return parsed.data;
    }

    function receiverFor(url: string): string {
      const { hostname } = new URL(url);
      const receiver = receivers.get(hostname);
      if (receiver) return receiver;
      const message = `The Spreedly credentials name no receiver for ${hostname}`;
      throw misconfigured('configuration', { code: 'vault_no_receiver', message });
    }

    return {
      async retain(card, call) {
        const path = `/payment_methods/${tokenOf(card)}`;
        const { payment_method: method } = await ask(showReply, { method: 'GET', path }, call);
        const flaw = flawOf(method, live);
        if (flaw) throw vaultFault('rejected', 'card_unusable', `The Spreedly token cannot be used: ${flaw}`);
        if (method.storage_state === 'retained') return toCard(method);
        const { transaction } = await ask(retainReply, { method: 'PUT', path: `${path}/retain` }, call);
        return toCard(transaction.payment_method);
      },

      async remove(card, call) {
        const path = `/payment_methods/${tokenOf(card)}`;
        try {
          const { payment_method: method } = await ask(showReply, { method: 'GET', path }, call);
          if (method.storage_state !== 'redacted')
            await ask(redactReply, { method: 'PUT', path: `${path}/redact` }, call);
        } catch (error) {
          if (!answered(error, 404)) throw error;
        }
      },

      relay(card) {
        const token = tokenOf(card);
        return cardRelay(card, PLACEHOLDERS, async ({ url, headers, body }, call) => {
          const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
          const delivery = { payment_method_token: token, url, headers: lines.join('\r\n'), body };
          const path = `/receivers/${receiverFor(url)}/deliver`;
          return toPspReply(await ask(deliverReply, { method: 'POST', path, json: { delivery } }, call));
        });
      },
    };
  },
};
