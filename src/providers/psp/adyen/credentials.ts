import { z } from 'zod';

const hmacKey = z
  .string()
  .regex(/^(?:[\da-fA-F]{2}){16,}$/, 'Expected the hexadecimal HMAC key of the webhook');

export const credentials = z.strictObject({
  api_key: z.string().regex(/^[!-~]+$/, 'Expected an API key without spaces'),
  merchant_account: z.string().min(1),
  /** It becomes part of a host name, so it may hold nothing that could name another host. */
  live_url_prefix: z
    .string()
    .regex(/^[\da-zA-Z]+(?:-[\da-zA-Z]+)*$/, 'Expected only the prefix: letters, digits and hyphens')
    .optional(),
  hmac_key: hmacKey,
  previous_hmac_key: hmacKey.optional(),
  /** Adyen's token events come by a webhook of their own, which may have its own key. */
  token_hmac_key: hmacKey.optional(),
  webhook_username: z.string().min(1),
  webhook_password: z.string().min(1),
});

export type AdyenCredentials = z.infer<typeof credentials>;
