import { continueAsNew, proxyActivities, sleep, workflowInfo } from '@temporalio/workflow';
import { DAY } from '../../src/domain/time';
import { releaseWorkerFor } from '../../workflows/long-sleep';

/** The least that a renewal on Temporal is usually taken to cost: a timer, two activities and a new run. */
export async function floor(dueAt: number): Promise<void> {
  const taskQueue = `${workflowInfo().taskQueue}-activities`;
  const { nothing } = proxyActivities<{ nothing(): Promise<void> }>({
    taskQueue,
    startToCloseTimeout: '10 minutes',
  });
  releaseWorkerFor(dueAt - Date.now());
  await sleep(dueAt - Date.now());
  await nothing();
  await nothing();
  await continueAsNew<typeof floor>(dueAt + DAY);
}
