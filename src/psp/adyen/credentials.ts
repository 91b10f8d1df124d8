import { z } from 'zod';

const hmacKey = z
  .string()
  .regex(/^(?:[\da-f]{2}){16,}$/i, 'Expected the hexadecimal HMAC key of the webhook');

export const credentials = z.strictObject({
  api_key: z.string().regex(/^[!-~]+$/, 'Expected an API key without spaces'),
  merchant_account: z.string().min(1),
  /** It becomes part of a host name, so it may hold nothing that could name another host. */
  live_url_prefix: z
    .string()
    .regex(/^[\da-z]+(?:-[\da-z]+)*$/i, 'Expected only the prefix: letters, digits and hyphens')
    .optional(),
  hmac_key: hmacKey,
  previous_hmac_key: hmacKey.optional(),
  webhook_username: z.string().min(1),
  webhook_password: z.string().min(1),
});

export type AdyenCredentials = z.infer<typeof credentials>;
