import { LOOPBACK } from './ports';

/** Numbers and names that tune Perennial. Nothing that says where a server is, or how to get in. */
const isTuning = (name: string) =>
  name.startsWith('PERENNIAL_') && !/_(URL|HOST|PORT|KEYS?|TOKEN|SECRET|CREDENTIALS|CLI)$/.test(name);

interface Parts {
  databaseUrl: string;
  temporalAddress: string;
  temporalUiUrl: string;
  sandboxUrl: string;
  smtpUrl: string;
  apiUrl: string;
  encryptionKeys: string;
}

/** The settings of every role in a `perennial dev`. The user's own may name real providers, so few get through. */
export function devEnvironment(parts: Parts, ambient: NodeJS.ProcessEnv): Record<string, string> {
  const tuning = Object.entries(ambient).flatMap(([name, value]) =>
    value && isTuning(name) ? [[name, value] as const] : [],
  );
  return {
    PERENNIAL_PSP_LOOKUP_LAG_SECONDS: '3',
    PERENNIAL_WORKER_HANDOVER_SECONDS: '10',
    ...Object.fromEntries(tuning),
    DATABASE_URL: parts.databaseUrl,
    TEMPORAL_ADDRESS: parts.temporalAddress,
    TEMPORAL_NAMESPACE: 'default',
    PERENNIAL_ENCRYPTION_KEYS: parts.encryptionKeys,
    PERENNIAL_PUBLIC_URL: parts.apiUrl,
    PERENNIAL_TEMPORAL_UI_URL: parts.temporalUiUrl,
    PERENNIAL_SANDBOX_URL: parts.sandboxUrl,
    PERENNIAL_SMTP_URL: parts.smtpUrl,
    PERENNIAL_ALLOW_PRIVATE_WEBHOOKS: 'true',
  };
}

/** The Postgres and gRPC clients read these from the process, whatever settings we hand them. */
export function ignoreAmbientClientSettings(): void {
  for (const name of Object.keys(process.env)) {
    if (name.startsWith('PG')) Reflect.deleteProperty(process.env, name);
  }
  process.env.no_grpc_proxy = LOOPBACK;
}
