import { z } from 'zod';

const secret = z.string().min(1);

export const credentials = z.strictObject({
  site_reference: z.string().regex(/^\w{1,50}$/, 'Must be up to 50 letters, digits and underscores'),
  username: secret,
  password: secret,
  jwt_username: secret,
  jwt_secret: secret,
  site_security_password: secret,
  notification_password: secret,
  region: z.enum(['eu', 'us']).default('eu'),
});

export type Credentials = z.infer<typeof credentials>;

export const isLive = ({ site_reference }: Credentials): boolean => !site_reference.startsWith('test_');

/** Test and live sites share these hosts. */
export function hostOf(service: 'webservices' | 'payments', { region }: Credentials): string {
  return `https://${service}.securetrading.${region === 'us' ? 'us' : 'net'}`;
}
