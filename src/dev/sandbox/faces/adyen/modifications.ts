import type { Charge } from '../../ledger';
import type { Reply } from '../../replies';
import { validated } from './errors';
import type { Caller, Route } from './gate';
import { newReference, type Records } from './records';
import { amountRequest, cancelRequest, technicalCancelRequest } from './requests';
import { sendEvent, type Event } from './webhooks';

interface Modification {
  merchantAccount: string;
  reference?: string;
  amount?: Event['amount'];
  paymentReference?: string;
}

/** Makes the change, or says why it cannot. */
type Change = (charge: Charge, ref: string) => string | undefined;

const fits = ({ currency, value }: Event['amount'], charge: Charge, most: number) =>
  currency === charge.currency && value > 0 && value <= most;

/** Every well-formed modification is `received`. Only the webhook says whether it worked. */
export function modificationRoutes(records: Records) {
  const { ledger } = records.context;

  function modify(caller: Caller, eventCode: string, body: Modification, change: Change): Promise<Reply> {
    const { account, request } = caller;
    const paymentPspReference = request.params.ref;
    const candidates = paymentPspReference
      ? ledger.attemptsOf(paymentPspReference)
      : ledger.chargesWithReference(body.paymentReference ?? '');
    const charge = candidates.findLast((each) => each.account === account);

    return caller.movingMoney(charge?.cardToken, () => {
      const pspReference = newReference();
      const reason = charge ? change(charge, pspReference) : 'Transaction not found';
      // A refund that is accepted gets its webhook when the ledger settles it.
      if (reason || eventCode !== 'REFUND') {
        sendEvent(records.context, account, {
          eventCode,
          pspReference,
          originalReference: paymentPspReference ?? charge?.ref,
          merchantAccountCode: body.merchantAccount,
          merchantReference: body.reference ?? charge?.reference ?? '',
          amount: body.amount ?? { currency: charge?.currency ?? 'EUR', value: charge?.amount ?? 0 },
          success: !reason,
          reason,
        });
      }
      return { status: 201, body: { ...body, pspReference, paymentPspReference, status: 'received' } };
    });
  }

  const capture: Route = (caller) => {
    const body = validated(amountRequest, caller.request.body);
    return modify(caller, 'CAPTURE', body, (charge) => {
      const held = charge.status === 'authorized' ? charge.amount : 0;
      if (!fits(body.amount, charge, held)) return 'Insufficient balance on payment';
      ledger.capture(charge, body.amount.value);
      return undefined;
    });
  };

  const refund: Route = (caller) => {
    const body = validated(amountRequest, caller.request.body);
    return modify(caller, 'REFUND', body, (charge, ref) => {
      if (!fits(body.amount, charge, ledger.refundable(charge))) return 'Requested refund amount too high';
      ledger.refund(charge, { ref, amount: body.amount.value, reference: body.reference, deferred: true });
      return undefined;
    });
  };

  const release: Change = (charge) => {
    if (!['authorized', 'requires_action'].includes(charge.status)) return 'The payment cannot be cancelled';
    ledger.cancel(charge);
    return undefined;
  };

  const cancel: Route = (caller) =>
    modify(caller, 'CANCELLATION', validated(cancelRequest, caller.request.body), release);

  const cancelByReference: Route = (caller) =>
    modify(caller, 'TECHNICAL_CANCEL', validated(technicalCancelRequest, caller.request.body), release);

  return { capture, refund, cancel, cancelByReference };
}
