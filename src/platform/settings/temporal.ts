import { readFileSync } from 'node:fs';
import { Client, Connection } from '@temporalio/client';
import { loadClientConnectConfig } from '@temporalio/envconfig';
import { z } from 'zod';
import { parseSettings, type Env } from './config';

const PEM = /-----BEGIN [A-Z ]+-----/;
const pem = z.string().regex(PEM, 'must be in PEM format').optional();
const pemFile = z.string().refine(holdsPem, 'must name a readable file in PEM format').optional();

function holdsPem(path: string): boolean {
  try {
    return PEM.test(readFileSync(path, 'utf8'));
  } catch {
    return false;
  }
}

/** Temporal's loader would take `TEMPORAL_TLS=yes` for false, and drop a certificate that lacks its key. */
export const temporalVariables = z
  .object({
    TEMPORAL_ADDRESS: z
      .string()
      .regex(/^([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?$/i, 'must be host:port, with no scheme')
      .optional(),
    TEMPORAL_NAMESPACE: z.string().optional(),
    TEMPORAL_API_KEY: z
      .string()
      .regex(/^[!-~]+$/, 'must be printable ASCII, with no space or line break')
      .optional(),
    TEMPORAL_TLS: z.enum(['true', 'false', '1', '0'], 'must be true or false').optional(),
    TEMPORAL_TLS_SERVER_NAME: z.string().optional(),
    TEMPORAL_TLS_SERVER_CA_CERT_PATH: pemFile,
    TEMPORAL_TLS_SERVER_CA_CERT_DATA: pem,
    TEMPORAL_TLS_CLIENT_CERT_PATH: pemFile,
    TEMPORAL_TLS_CLIENT_CERT_DATA: pem,
    TEMPORAL_TLS_CLIENT_KEY_PATH: pemFile,
    TEMPORAL_TLS_CLIENT_KEY_DATA: pem,
  })
  .superRefine((given: Env, check) => {
    const forms = (part: string) => ['PATH', 'DATA'].filter((form) => given[`TEMPORAL_TLS_${part}_${form}`]);
    const refuse = (part: string, message: string) =>
      check.addIssue({ code: 'custom', path: [`TEMPORAL_TLS_${part}_PATH`], message });
    for (const part of ['SERVER_CA_CERT', 'CLIENT_CERT', 'CLIENT_KEY'])
      if (forms(part).length > 1) refuse(part, 'set this or its _DATA, not both');
    const [hasCert, hasKey] = [forms('CLIENT_CERT').length > 0, forms('CLIENT_KEY').length > 0];
    if (hasCert !== hasKey)
      refuse(hasCert ? 'CLIENT_KEY' : 'CLIENT_CERT', 'a client certificate and its key go together');
  });

/** Reads `TEMPORAL_ADDRESS` and its kin, and never the user's profile file, which may name a live namespace. */
export function temporalSettings(env: Env) {
  const { connectionOptions, namespace = 'default' } = loadClientConnectConfig({
    disableFile: true,
    overrideEnvVars: parseSettings(temporalVariables, env),
  });
  return { connectionOptions, namespace };
}

/** Connects on first use, so the API starts and takes payments while Temporal is down. */
export function temporalClient(env: Env): Client {
  const { connectionOptions, namespace } = temporalSettings(env);
  // gRPC would otherwise wait up to two minutes between attempts to reconnect.
  const channelArgs = { 'grpc.max_reconnect_backoff_ms': 2000 };
  return new Client({ connection: Connection.lazy({ ...connectionOptions, channelArgs }), namespace });
}
