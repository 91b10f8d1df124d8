import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import type { TransferInput, TransferView } from '../src/domain/views';
import { labelled } from './activities';
import { withDoorbell, type Doorbell } from './doorbell';
import { showOperator } from './operator-view';

/**
 * A payment that did not finish in one call: 3-D Secure, a bank debit, a hold, an unknown outcome.
 * The provider's webhook rings the doorbell; if none comes it polls, and an abandoned payment expires.
 */
export function payment(input: TransferInput): Promise<string> {
  return follow(input, (provider, label, news) =>
    news === 'cancel'
      ? labelled('cancel, as an operator asked', provider).cancelPayment(input.id)
      : labelled(label, provider).checkPayment(input.id),
  );
}

/** One refund to its final state. It may have been sent, so an operator cannot cancel it. */
export function refund(input: TransferInput): Promise<string> {
  return follow(input, (provider, label) => labelled(label, provider).checkRefund(input.id));
}

type Check = (provider: string, label: string, news: 'reread' | 'cancel') => Promise<TransferView>;

function follow(input: TransferInput, check: Check): Promise<string> {
  return withDoorbell(async (doorbell) => {
    let view = await check(input.provider, doorbell.explain('see how it stands'), doorbell.answer());
    while (view.checkAt || doorbell.hasNews) {
      showOperator(view, doorbell);
      const onTime = await sleepUntilNextCheck(view, doorbell);
      if (onTime && workflowInfo().continueAsNewSuggested)
        return continueAsNew({ ...input, provider: view.provider });
      view = await check(
        view.provider,
        onTime ? 'ask the provider' : doorbell.explain('look again'),
        doorbell.answer(),
      );
    }
    showOperator(view, doorbell);
    return view.status;
  });
}

function sleepUntilNextCheck(
  { label, checkAt, expiresAt, clockTime }: TransferView,
  doorbell: Doorbell,
): Promise<boolean> {
  if (clockTime) return doorbell.sleepUntil({ label, at: checkAt, atClockTime: expiresAt });
  return doorbell.sleepUntil({
    label,
    at: checkAt && expiresAt && expiresAt < checkAt ? expiresAt : checkAt,
  });
}
