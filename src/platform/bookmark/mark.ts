import { isGrpcServiceError } from '@temporalio/client';
import { defaultPayloadConverter } from '@temporalio/common';
import { bookmarkWorkflow } from '../../domain/temporal-names';
import { SECOND } from '../../domain/time';
import type { Context } from '../context/context';

// The mark is the latest signal of a workflow that no worker ever runs. So the API can read and write it alone.

const DEADLINE = 3 * SECOND;
const NOT_FOUND = 5;
/** Well under Temporal's limit on the signals of one run. */
const EVENTS_A_RUN = 2000;

/** What Temporal was last told of the database. Every page in it had committed by then. */
export interface Mark {
  page: number;
  at: string;
  /** The document numbers that all tenants together had used. */
  invoices: number;
  creditNotes: number;
}

export interface HeldMark extends Mark {
  eventId: number;
}

/** Undefined if Temporal has none. Rejects if it does not answer. */
export async function readMark({ temporal, config }: Context): Promise<HeldMark | undefined> {
  const request = {
    namespace: temporal.options.namespace,
    execution: { workflowId: bookmarkWorkflow(config.PERENNIAL_TASK_QUEUE) },
    maximumPageSize: 10,
  };
  const reply = await temporal
    .withDeadline(Date.now() + DEADLINE, () =>
      temporal.workflowService.getWorkflowExecutionHistoryReverse(request),
    )
    .catch((error: unknown) => {
      if (!isGrpcServiceError(error) || error.code !== NOT_FOUND) throw error;
    });
  const marks = (reply?.history?.events ?? []).flatMap((event) => {
    const { signalName, input } = event.workflowExecutionSignaledEventAttributes ?? {};
    const payload = signalName === 'reached' && input?.payloads?.[0];
    if (!payload) return [];
    return { ...defaultPayloadConverter.fromPayload<Mark>(payload), eventId: Number(event.eventId) };
  });
  // Two processes' signals can cross.
  return marks.sort((a, b) => b.page - a.page)[0];
}

export async function writeMark({ temporal, config }: Context, mark: Mark, last?: HeldMark): Promise<void> {
  const workflowId = bookmarkWorkflow(config.PERENNIAL_TASK_QUEUE);
  await temporal.withDeadline(Date.now() + DEADLINE, () =>
    temporal.workflow.signalWithStart('bookmark', {
      workflowId,
      taskQueue: workflowId,
      signal: 'reached',
      signalArgs: [mark],
      workflowIdConflictPolicy: last && last.eventId > EVENTS_A_RUN ? 'TERMINATE_EXISTING' : 'USE_EXISTING',
      staticSummary: 'How far Postgres has got, so that a restore is noticed. It needs no worker.',
    }),
  );
}
