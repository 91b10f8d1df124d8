import type { PspPayment } from '../port';
import { idsOf } from './mandates';
import { wireAmount } from './wire';

/** Who pays and by what. Only a card stored for it can be charged as customer-present. */
function source({ method, mode, save, amount, returnUrl }: PspPayment, customerId: string | undefined) {
  if (!method) {
    return {
      sequenceType: save ? 'first' : 'oneoff',
      customerId,
      method: amount === 0 ? 'creditcard' : undefined,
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
