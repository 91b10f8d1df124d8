import { z } from 'zod';
import { flag, integer, metadata } from './api';

const credentialUsage = z.enum(['recurring', 'unscheduled', 'installment']).optional();
export const methodOptions = z.strictObject({
  card: z.strictObject({
    request_three_d_secure: z.enum(['automatic', 'any', 'challenge']).default('automatic'),
    setup_credential_usage: credentialUsage,
    stored_credential_usage: credentialUsage,
  }),
});
export const asksForChallenge = (options: z.infer<typeof methodOptions> | undefined): boolean =>
  (options?.card.request_three_d_secure ?? 'automatic') !== 'automatic';

export const description = z.string().max(1000).optional();

export const chargingFields = {
  capture_method: z.enum(['automatic', 'automatic_async', 'manual']).default('automatic_async'),
  setup_future_usage: z.enum(['off_session', 'on_session']).optional(),
};

export const confirmSchema = z
  .strictObject({
    payment_method: z.string(),
    return_url: z.url(),
    off_session: flag,
    use_stripe_sdk: flag,
    mandate_data: z.looseObject({}),
  })
  .partial();

export const frontEndSchema = confirmSchema.extend({ client_secret: z.string().optional() });

export const createSchema = confirmSchema.extend({
  confirm: flag.default(false),
  customer: z.string().optional(),
  description,
  allowed_payment_method_types: z.array(z.string()).optional(),
  automatic_payment_methods: z.looseObject({ enabled: flag }).optional(),
  payment_method_options: methodOptions.optional(),
  metadata,
});
export const paymentSchema = createSchema.extend({
  amount: integer,
  currency: z.string().toLowerCase(),
  ...chargingFields,
});
export const setupSchema = createSchema
  .omit({ off_session: true })
  .extend({ usage: z.enum(['off_session', 'on_session']).optional() });
