import type { DestinationStream } from 'pino';
import type { Context } from '../../platform/context/context';
import { connectDatabase } from '../../platform/db/connection';
import { createLog } from '../../platform/logs/log';
import { Courier } from '../../platform/outbox/courier';
import type { Env } from '../../platform/settings/config';
import { temporalClient } from '../../platform/settings/temporal';
import { Background } from '../../platform/tasks/background';
import { readConfig } from './config';
import { PORTS } from './ports';

export function openContext(env: Env, logTo?: DestinationStream): Context {
  const config = readConfig(env);
  const log = createLog(config.PERENNIAL_LOG_LEVEL, logTo);
  const temporal = temporalClient(env);
  const db = connectDatabase(config.DATABASE_URL, config.PERENNIAL_DATABASE_POOL, log);
  const background = new Background(log);
  const courier = new Courier(db, temporal, config.PERENNIAL_TASK_QUEUE, background);
  const keyRing = config.PERENNIAL_ENCRYPTION_KEYS;
  return { config, db, keyRing, log, temporal, courier, background, ports: PORTS, actor: 'system' };
}

export async function closeContext({ background, db, temporal }: Context): Promise<void> {
  await background.drain();
  await Promise.all([db.$client.end(), temporal.connection.close()]);
}
