import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import { labelledDelivery } from './activities';
import { withDoorbell } from './doorbell';

/**
 * One webhook or e-mail, until it is delivered or its three days are up. A resend rings the doorbell.
 * Its timers are real even when its subject lives on a test clock, as the server it waits for is real.
 */
export function delivery({ id }: { id: string }): Promise<string> {
  return withDoorbell(async (doorbell) => {
    const act = (label: string) =>
      doorbell.answer() === 'cancel'
        ? labelledDelivery('cancel, as an operator asked').cancelDelivery(id)
        : labelledDelivery(label).attemptDelivery(id);

    let view = await act('send');
    while (view.attemptAt || doorbell.hasNews) {
      const attempt = `attempt ${view.attempts + 1}`;
      const onTime = await doorbell.sleepUntil({ label: `wait for ${attempt}`, at: view.attemptAt });
      if (onTime && workflowInfo().continueAsNewSuggested) return continueAsNew({ id });
      view = await act(onTime ? `send: ${attempt}` : 'send again, as asked');
    }
    return view.status;
  });
}
