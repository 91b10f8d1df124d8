import type { SubscriptionView } from '../../../src/domain/views';
import type { Context } from '../../../src/platform/context/context';
import { newId } from '../../../src/platform/keys/ids';
import { mapConcurrently } from '../../../src/platform/tasks/concurrency';
import { CACHED_WORKFLOWS } from '../../../src/worker/tuning';
import { startingAttributes } from '../../../workflows/operator-view';
import { STARTS_AT_ONCE } from '../sleepers';

const RESTING: SubscriptionView = {
  summary: 'Takes a place in the cache',
  label: 'rest',
  provider: 'stripe',
  tenant: 'none',
  customer: null,
  status: 'paused',
  clockTime: null,
  step: { kind: 'rest' },
  due: false,
  periods: 0,
  nextBillingAt: null,
};

/** Fills the worker's cache with other workflows, as a month would, so that each sleeper must be replayed. */
export async function evictSleepers({ temporal, config }: Context): Promise<void> {
  await mapConcurrently(Array(CACHED_WORKFLOWS).fill(RESTING), STARTS_AT_ONCE, (view) => {
    const id = newId('sub');
    return temporal.workflow.start('subscription', {
      workflowId: id,
      taskQueue: config.PERENNIAL_TASK_QUEUE,
      args: [{ id, view }],
      typedSearchAttributes: startingAttributes(view),
      workflowExecutionTimeout: '1 hour',
    });
  });
}
