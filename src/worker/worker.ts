import { isIPv6 } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  NativeConnection,
  Runtime,
  TransportError,
  Worker,
  type LogLevel,
  type RuntimeOptions,
  type WorkerOptions,
} from '@temporalio/worker';
import { createActivities } from '../../activities';
import { DELIVERY_SLOTS, SLOTS_PER_DESTINATION } from '../app/deliveries/lanes';
import { checkNamespace, ensureSearchAttributes } from '../app/operations/namespace';
import { watchForRestores } from '../app/restores/watch';
import { deliveryQueue, providerQueue } from '../domain/temporal-names';
import { SECOND } from '../domain/time';
import type { Context } from '../platform/context/context';
import { UserError } from '../platform/errors/user-error';
import type { Env } from '../platform/settings/config';
import { temporalSettings } from '../platform/settings/temporal';
import { Lanes } from '../platform/tasks/lanes';
import { PSP_PROVIDERS } from '../providers/psp/registry';
import { LeanWorker } from './lean-worker';
import { startRelays } from './relays';
import { sleepSinks } from './sleepers';
import { activityTuning, workflowTuning } from './tuning';

const WORKFLOW_BUNDLE = join(__dirname, '../../workflow-bundle.js');

export interface RunningWorker {
  /** Rejects if a worker fails. */
  stopped: Promise<unknown>;
  /** Takes no more tasks, and waits for the provider calls in flight. */
  stop(): Promise<void>;
}

export async function startWorker(ctx: Context, env: Env): Promise<RunningWorker> {
  const {
    PERENNIAL_TASK_QUEUE: mainQueue,
    PERENNIAL_PSP_TIMEOUT_SECONDS,
    PERENNIAL_PSP_CONCURRENCY,
  } = ctx.config;
  installRuntime(ctx);
  const { connectionOptions, namespace } = temporalSettings(env);
  const connection = await connect(ctx, connectionOptions);
  await ensureSearchAttributes(ctx);
  const leaveLastMark = await watchForRestores(ctx);
  const lanes = new Lanes(SLOTS_PER_DESTINATION);
  const common = {
    connection,
    namespace,
    activities: createActivities(ctx, lanes),
    shutdownGraceTime: 3 * PERENNIAL_PSP_TIMEOUT_SECONDS * SECOND,
    maxHeartbeatThrottleInterval: '3 seconds',
  } satisfies Partial<WorkerOptions>;

  const workers = await Promise.all([
    LeanWorker.create({
      ...common,
      taskQueue: mainQueue,
      workflowBundle: { codePath: WORKFLOW_BUNDLE },
      sinks: sleepSinks(connection),
      ...workflowTuning(ctx.config),
    }),
    Worker.create({
      ...common,
      taskQueue: deliveryQueue(mainQueue),
      ...activityTuning(DELIVERY_SLOTS),
    }),
    ...PSP_PROVIDERS.map(({ name }) =>
      Worker.create({
        ...common,
        taskQueue: providerQueue(mainQueue, name),
        ...activityTuning(PERENNIAL_PSP_CONCURRENCY),
      }),
    ),
  ]).catch((error: unknown) => {
    if (!(error instanceof TransportError)) throw error;
    throw new UserError(`TEMPORAL_ADDRESS: lost the server while starting (${error.message})`);
  });
  const runs = workers.map((worker) => worker.run());
  startRelays(ctx, lanes);
  ctx.log.info({ taskQueue: mainQueue, namespace }, 'worker running');

  return {
    stopped: Promise.all(runs),
    async stop() {
      for (const worker of workers) if (worker.getState() === 'RUNNING') worker.shutdown();
      await Promise.allSettled(runs);
      await leaveLastMark();
      await connection.close();
    },
  };
}

async function connect(
  ctx: Context,
  options: Parameters<typeof NativeConnection.connect>[0],
): Promise<NativeConnection> {
  for (;;) {
    try {
      return await NativeConnection.connect(options);
    } catch (err) {
      ctx.log.warn({ err, address: options?.address }, 'waiting for Temporal: is TEMPORAL_ADDRESS right?');
      await checkNamespace(ctx);
      await sleep(2 * SECOND);
    }
  }
}

/** Temporal's own logs join ours, and signals are left to the command that started us. */
function installRuntime({ log, config }: Context): void {
  const { PERENNIAL_METRICS_HOST: host, PERENNIAL_TEMPORAL_METRICS_PORT: port } = config;
  const bindAddress = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const prometheus = {
    bindAddress,
    countersTotalSuffix: true,
    unitSuffix: true,
    useSecondsForDurations: true,
  };
  const at = (level: 'debug' | 'warn' | 'error') => (message: string, meta?: Record<string, unknown>) =>
    log[level]({ workflowId: meta?.workflowId, err: meta?.error }, message);
  const logger = {
    trace: at('debug'),
    debug: at('debug'),
    info: at('debug'),
    // The SDK says this of each queue that is meant for activities alone.
    warn: (message: string, meta?: Record<string, unknown>) =>
      at(message.startsWith('No workflows registered') ? 'debug' : 'warn')(message, meta),
    error: at('error'),
  };
  const options = {
    shutdownSignals: [],
    logger: {
      ...logger,
      log: (level, message, meta) => logger[level.toLowerCase() as Lowercase<LogLevel>](message, meta),
    },
    telemetryOptions: {
      logging: { forward: {}, filter: { core: 'WARN', other: 'ERROR' } },
      metrics: port ? { prometheus } : undefined,
    },
  } satisfies RuntimeOptions;
  try {
    Runtime.install(options);
  } catch (error) {
    if (!port) throw error;
    throw new UserError(
      `PERENNIAL_TEMPORAL_METRICS_PORT: cannot listen on ${bindAddress} (${String(error)})`,
    );
  }
}
