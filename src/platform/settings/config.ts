import { z } from 'zod';
import { UserError } from '../errors/user-error';
import { isEmailAddress } from '../input/email-addresses';
import { KeyRing } from '../keys/key-ring';

export type Env = Record<string, string | undefined>;

export const address = z
  .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
  .transform((url) => url.replace(/\/+$/, ''));
const count = z.coerce
  .number({ error: 'must be a number' })
  .int('must be a whole number')
  .min(1, 'must be 1 or more');
const seconds = z.coerce.number({ error: 'must be a number of seconds' }).positive('must be above 0');
const port = z.coerce.number({ error: 'must be a port number' }).int().min(0).max(65535);
const days = count.max(36_500, 'must be 36500 or less');
const flag = z.stringbool({ error: 'must be true or false' });

export const databaseSettings = z.object({
  DATABASE_URL: z.url({ protocol: /^postgres(ql)?$/, error: 'must be set to a postgres:// URL' }),
});

const KEYS_HINT =
  'must be set to name:key[,name:key], each key 32 bytes in base64; `perennial keys generate` makes one';

export const settings = databaseSettings.extend({
  PORT: port.default(4000),
  PERENNIAL_HOST: z.string().default('127.0.0.1'),
  PERENNIAL_PUBLIC_URL: address.optional(),
  PERENNIAL_ENCRYPTION_KEYS: z
    .string({ error: KEYS_HINT })
    .transform(KeyRing.parse)
    .pipe(z.custom<KeyRing>(Boolean, KEYS_HINT)),
  PERENNIAL_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  PERENNIAL_DATABASE_POOL: count.default(20),
  PERENNIAL_REQUESTS_PER_SECOND: count.default(1000),
  PERENNIAL_TASK_QUEUE: z
    .string()
    .regex(/^[\w-]{1,100}$/, 'must be letters, digits, - and _')
    .default('perennial'),
  PERENNIAL_TEMPORAL_UI_URL: address.optional(),

  PERENNIAL_METRICS_HOST: z.union([z.ipv4(), z.ipv6()], 'must be an IP address').default('127.0.0.1'),
  PERENNIAL_METRICS_PORT: port.optional(),
  PERENNIAL_TEMPORAL_METRICS_PORT: port.optional(),
  PERENNIAL_KEEP_PSP_WEBHOOKS_DAYS: days.default(30),
  PERENNIAL_KEEP_IDEMPOTENCY_DAYS: days.default(30),
  PERENNIAL_KEEP_PSP_CALLS_DAYS: days.default(180),
  PERENNIAL_KEEP_USAGE_DAYS: days.default(400),

  PERENNIAL_SANDBOX_URL: address.optional(),
  PERENNIAL_PSP_TIMEOUT_SECONDS: seconds.max(120).default(20),
  PERENNIAL_PSP_LOOKUP_LAG_SECONDS: seconds.optional(),
  PERENNIAL_WORKER_HANDOVER_SECONDS: seconds.min(1).default(60),
  PERENNIAL_PSP_CONCURRENCY: count.default(50),
  PERENNIAL_BREAKER_FAILURES: count.default(5),
  PERENNIAL_BREAKER_COOLDOWN_SECONDS: seconds.default(5),
  PERENNIAL_UNKNOWN_ALERT_SECONDS: seconds.default(3600),

  PERENNIAL_SMTP_URL: z.url({ protocol: /^smtps?$/, error: 'must be an smtp:// or smtps:// URL' }).optional(),
  PERENNIAL_EMAIL_FROM: z.string().refine(isEmailAddress, 'must be a bare e-mail address').optional(),
  PERENNIAL_ALLOW_PRIVATE_WEBHOOKS: flag.default(false),
  PERENNIAL_PDF_FONTS: z
    .string()
    .transform((paths) => paths.split(',').map((path) => path.trim()))
    .optional(),
});

export type Config = z.infer<typeof settings> & {
  /** Where customers and providers reach the API. */
  publicUrl: string;
  /** The operator's replacements for providers' and vaults' own addresses. */
  providerUrls: Record<string, string | undefined>;
};

/** Checks every setting and names each wrong one. An empty value counts as unset. */
export function parseSettings<T>(schema: z.ZodType<T>, env: Env): T {
  const result = schema.safeParse(Object.fromEntries(Object.entries(env).filter(([, value]) => value)));
  if (result.success) return result.data;
  throw new UserError(
    result.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('\n'),
  );
}
