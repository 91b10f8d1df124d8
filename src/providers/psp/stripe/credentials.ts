import { z } from 'zod';

const webhookSecret = z.string().regex(/^whsec_[\w+/=-]+$/, 'Expected a signing secret, whsec_…');

export const isLiveKey = (key: string): boolean => /^[srp]k_live_/.test(key);

export const credentialsSchema = z
  .strictObject({
    secret_key: z
      .string()
      .regex(/^[sr]k_(test|live)_\w+$/, 'Expected a secret or restricted key, sk_… or rk_…'),
    webhook_secret: webhookSecret,
    /** Accepted too, while a secret is being rolled. */
    previous_webhook_secret: webhookSecret.optional(),
    /** Only handed on to front ends. */
    publishable_key: z
      .string()
      .regex(/^pk_(test|live)_\w+$/, 'Expected a publishable key, pk_…')
      .optional(),
  })
  .refine(({ secret_key: secret, publishable_key: key = secret }) => isLiveKey(key) === isLiveKey(secret), {
    path: ['publishable_key'],
    error: 'Expected a key of the same mode as secret_key, test or live',
  });

export type StripeCredentials = z.infer<typeof credentialsSchema>;
