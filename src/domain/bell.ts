/** Tells a workflow to reread its facts, starting it if it is not running. A repeat does no harm. */
export interface Bell {
  workflow: 'subscription' | 'payment' | 'refund' | 'testClock' | 'delivery';
  /** `id` is also the workflow's id. */
  input: { id: string; provider?: string };
  /** Whose turn it takes, in the outbox and in Temporal's queues. Version 1 named none. */
  tenant?: string;
  /** For the Temporal UI. No text that a user wrote. */
  summary: string;
  /** What happened, as in `subscription.paused`. Only for the Temporal UI: the facts are reread all the same. */
  cause?: string;
  /** For a child workflow, which only its parent may start. */
  onlyIfRunning?: boolean;
}

/** A bell with its outbox row. */
export interface Posted {
  id: string;
  bell: Bell;
}
