import { z } from 'zod';

export const Credentials = z.strictObject({
  key_id: z.string().regex(/^rzp_(test|live)_\w+$/, 'A Razorpay key id starts with rzp_test_ or rzp_live_'),
  key_secret: z.string().min(1),
  webhook_secret: z.string().min(1),
  /** Retries of an event keep the secret that it was first signed with. */
  previous_webhook_secret: z.string().min(1).optional(),
});

export type Credentials = z.infer<typeof Credentials>;

export const isLive = ({ key_id }: Credentials): boolean => key_id.startsWith('rzp_live_');
