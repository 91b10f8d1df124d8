import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { condition, ParentClosePolicy, startChild } from '@temporalio/workflow';
import { MINUTE, SECOND } from '../src/domain/time';
import type { SubscriptionView } from '../src/domain/views';
import type { Doorbell } from './doorbell';
import { startingAttributes } from './operator-view';
import type { payment } from './payment';

/** The child workflow that owns a subscription's open payment. */
export class PaymentChild {
  private runningFor?: string;

  constructor(private readonly doorbell: Doorbell) {}

  /** Waits until the child ends or there is news. One that an operator terminated is started again. */
  async follow(paymentId: string, view: SubscriptionView): Promise<void> {
    if (this.runningFor === paymentId || (await this.start(paymentId, view))) {
      return condition(() => this.runningFor !== paymentId || this.doorbell.hasNews);
    }
    // An earlier run's child has the payment, and its outcome will ring the doorbell.
    await this.doorbell.sleepUntil({ label: view.label, at: new Date(Date.now() + MINUTE).toISOString() });
  }

  /** The outcome can ring just before the child ends. A moment's wait lets this run's history show its end. */
  async letFinish({ step }: SubscriptionView): Promise<void> {
    if (!this.runningFor || (step.kind === 'follow_payment' && step.paymentId === this.runningFor)) return;
    await condition(() => !this.runningFor, SECOND, { summary: 'let the payment finish' });
    this.runningFor = undefined;
  }

  private async start(id: string, view: SubscriptionView): Promise<boolean> {
    try {
      const child = await startChild<typeof payment>('payment', {
        workflowId: id,
        args: [{ id, provider: view.provider }],
        staticSummary: `Payment at ${view.provider} that did not finish in one call`,
        typedSearchAttributes: startingAttributes({ ...view, status: 'created', nextBillingAt: null }),
        // The money may be moving, so the child outlives a parent that is terminated or reset.
        parentClosePolicy: ParentClosePolicy.ABANDON,
      });
      this.runningFor = id;
      const ended = () => void (this.runningFor === id && (this.runningFor = undefined));
      child.result().then(ended, ended);
      return true;
    } catch (error) {
      if (error instanceof WorkflowExecutionAlreadyStartedError) return false;
      throw error;
    }
  }
}
