import { writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Client } from '@temporalio/client';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { SECOND } from '../../src/domain/time';
import { newId } from '../../src/platform/keys/ids';
import { mapConcurrently } from '../../src/platform/tasks/concurrency';
import type { Installation } from '../support/installation';
import { perennialRole } from '../support/service';
import { sleepUntil, until } from './measures';
import { prepareBurst, STARTS_AT_ONCE, type Subject } from './sleepers';

/** Renewals a second of a workflow that does nothing, on the installation's own Temporal server. */
export async function measureFloor({ ctx, env }: Installation, count: number, dir: string): Promise<number> {
  const { temporal } = ctx;
  const taskQueue = `${env.PERENNIAL_TASK_QUEUE}-floor`;
  const bundle = path.join(dir, 'floor-bundle.js');
  const workflowsPath = require.resolve('./floor-workflow');
  writeFileSync(
    bundle,
    (
      await bundleWorkflowCode({
        workflowsPath,
        preloadModules: ['@temporalio/workflow', '@temporalio/common', workflowsPath],
        logger: new DefaultLogger('ERROR'),
      })
    ).code,
  );
  const worker = perennialRole('the floor', 'worker', {
    command: require.resolve('./floor-worker'),
    env: { ...env, NODE_OPTIONS: '', PERENNIAL_TASK_QUEUE: taskQueue, FLOOR_BUNDLE: bundle },
    logFile: path.join(dir, 'floor.log'),
  });

  const subject: Subject = {
    temporal,
    lastEnd: (dueAt, many) => lastNewRun(temporal, taskQueue, many, dueAt),
    start: (dueTimes) =>
      mapConcurrently(dueTimes, STARTS_AT_ONCE, async (dueAt) => {
        const workflowId = newId('floor');
        // The timeout cleans up after us on a server that we were given.
        const run = await temporal.workflow.start('floor', {
          workflowId,
          taskQueue,
          args: [dueAt],
          workflowExecutionTimeout: '2 hours',
        });
        return { workflowId, runId: run.firstExecutionRunId };
      }),
  };
  await worker.start();
  try {
    const { dueAt } = await prepareBurst(subject, count);
    return (count * SECOND) / ((await subject.lastEnd(dueAt, count)) - dueAt);
  } finally {
    await worker.end('kill');
  }
}

async function lastNewRun({ workflow }: Client, taskQueue: string, count: number, dueAt: number) {
  const query = `TaskQueue = "${taskQueue}" and ExecutionStatus = "ContinuedAsNew" and CloseTime >= "${new Date(dueAt).toISOString()}"`;
  await sleepUntil(dueAt);
  await until('every run has ended', async () => (await workflow.count(query)).count >= count);
  return Date.now();
}
