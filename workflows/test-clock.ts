import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import { labelled } from './activities';
import { withDoorbell } from './doorbell';

/** One advance of a test clock. A ring while it runs is the next advance. */
export function testClock({ id }: { id: string }): Promise<void> {
  return withDoorbell(async (doorbell) => {
    for (;;) {
      doorbell.answer();
      const ready = await labelled('visit each due instant in order').advanceClock(id);
      if (ready && !doorbell.hasNews) return;
      if (workflowInfo().continueAsNewSuggested) return continueAsNew({ id });
    }
  });
}
