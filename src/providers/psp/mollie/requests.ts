import type { PspPayment } from '../port';
import { idsOf } from './mandates';
import { wireAmount } from './wire';

/** Who pays and by what. Only a card stored for it can be charged as customer-present. */
function source(payment: PspPayment, customerId: string | undefined) {
  const { method, mode, save, amount, capture, returnUrl } = payment;
  if (!method) {
    return {
      sequenceType: save ? 'first' : 'oneoff',
      customerId,
      // Most other methods can neither verify nor hold: they take the money.
      method: amount === 0 || !capture ? 'creditcard' : undefined,
      redirectUrl: returnUrl,
    };
  }
  return mode === 'cit' && method.state.customerPresent
    ? { ...idsOf(method.token), sequenceType: 'oneoff', method: 'creditcard', redirectUrl: returnUrl }
    : { ...idsOf(method.token), sequenceType: 'recurring' };
}

export function paymentRequest(payment: PspPayment, customerId: string | undefined, webhookUrl: string) {
  const { reference } = payment;
  const webhook = new URL(webhookUrl);
  webhook.searchParams.set('reference', reference);
  return {
    amount: wireAmount(payment),
    description: reference,
    metadata: { reference },
    webhookUrl: webhook.href,
    captureMode: payment.capture ? undefined : 'manual',
    ...source(payment, customerId),
  };
}
