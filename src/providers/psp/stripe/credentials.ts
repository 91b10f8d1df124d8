import { z } from 'zod';

const webhookSecret = z.string().regex(/^whsec_[\w+/=-]+$/, 'Expected a signing secret, whsec_…');

export const credentialsSchema = z.strictObject({
  secret_key: z
    .string()
    .regex(/^[sr]k_(test|live)_\w+$/, 'Expected a secret or restricted key, sk_… or rk_…'),
  webhook_secret: webhookSecret,
  /** Accepted too, while a secret is being rolled. */
  previous_webhook_secret: webhookSecret.optional(),
});

export type StripeCredentials = z.infer<typeof credentialsSchema>;
