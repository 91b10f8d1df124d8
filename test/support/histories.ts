import { defaultPayloadConverter } from '@temporalio/common';

/** The history of each run of a workflow, oldest first. */
export async function runsOf(stack, workflowId) {
  const runs = [];
  let runId;
  do {
    const history = await stack.temporal.workflow.getHandle(workflowId, runId).fetchHistory();
    runs.unshift(history);
    runId = history.events[0].workflowExecutionStartedEventAttributes.continuedExecutionRunId;
  } while (runId);
  return runs;
}

/** The labels that the Temporal UI shows for one kind of event, such as `timerStarted`. */
export const labelsOf = (history, kind) =>
  history.events
    .filter((event) => event[`${kind}EventAttributes`])
    .map(
      ({ userMetadata }) =>
        userMetadata?.summary && defaultPayloadConverter.fromPayload(userMetadata.summary),
    );
