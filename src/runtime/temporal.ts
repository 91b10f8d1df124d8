import { Client, Connection } from '@temporalio/client';
import { loadClientConnectConfig } from '@temporalio/envconfig';
import { UserError } from '../user-error';
import type { Env } from './config';

/** Reads `TEMPORAL_ADDRESS` and its kin, and never the user's profile file, which may name a live namespace. */
export function temporalSettings(env: Env) {
  const overrideEnvVars = Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      value && name.startsWith('TEMPORAL_') ? [[name, value]] : [],
    ),
  );
  try {
    const { connectionOptions, namespace = 'default' } = loadClientConnectConfig({
      disableFile: true,
      overrideEnvVars,
    });
    return { connectionOptions, namespace };
  } catch (error) {
    throw new UserError(`TEMPORAL_ settings: ${error instanceof Error ? error.message : String(error)}`);
  }
}

/** Connects on first use, so the API starts and takes payments while Temporal is down. */
export function temporalClient(env: Env): Client {
  const { connectionOptions, namespace } = temporalSettings(env);
  // gRPC would otherwise wait up to two minutes between attempts to reconnect.
  const channelArgs = { 'grpc.max_reconnect_backoff_ms': 2000 };
  return new Client({ connection: Connection.lazy({ ...connectionOptions, channelArgs }), namespace });
}
