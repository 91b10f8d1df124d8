import { continueAsNew, proxyActivities, sleep, workflowInfo } from '@temporalio/workflow';
import { DAY } from '../../src/domain/time';

/** The least that a renewal on Temporal is usually taken to cost: a timer, two activities and a new run. */
export async function floor(dueAt: number): Promise<void> {
  const taskQueue = `${workflowInfo().taskQueue}-activities`;
  const { nothing } = proxyActivities<{ nothing(): Promise<void> }>({
    taskQueue,
    startToCloseTimeout: '10 minutes',
  });
  await sleep(dueAt - Date.now());
  await nothing();
  await nothing();
  await continueAsNew<typeof floor>(dueAt + DAY);
}
