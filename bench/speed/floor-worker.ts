import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { readConfig } from '../../src/app/wiring/config';
import { temporalSettings } from '../../src/platform/settings/temporal';
import { LeanWorker } from '../../src/worker/lean-worker';
import { sleepSinks } from '../../src/worker/sleepers';
import { activityTuning, workflowTuning } from '../../src/worker/tuning';

/** A process like `perennial worker`, with its options and its separate queue for activities. */
async function main(): Promise<void> {
  const config = readConfig(process.env);
  const { PERENNIAL_TASK_QUEUE: taskQueue, PERENNIAL_PSP_CONCURRENCY: slots } = config;
  const { connectionOptions, namespace } = temporalSettings(process.env);
  Runtime.install({ logger: new DefaultLogger('WARN') });
  const common = { connection: await NativeConnection.connect(connectionOptions), namespace };
  const workflowBundle = { codePath: String(process.env.FLOOR_BUNDLE) };
  const sinks = sleepSinks(common.connection);
  const activities = { nothing: async () => undefined };
  const workers = await Promise.all([
    LeanWorker.create({ ...common, ...workflowTuning(config), taskQueue, workflowBundle, sinks }),
    Worker.create({ ...common, ...activityTuning(slots), taskQueue: `${taskQueue}-activities`, activities }),
  ]);
  console.log('worker running');
  await Promise.all(workers.map((worker) => worker.run()));
}

void main();
