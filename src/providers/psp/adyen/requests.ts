import type { PspPayment } from '../port';
import type { StoredMethod } from '../../../domain/provider-reports';
import { toWire } from './amounts';
import { challengeFields, threeDsFields } from './three-ds';
import { splitToken } from './tokens';

/** Whose wallet a newly collected card goes into. */
export const shopperOf = (payment: PspPayment): string => payment.payer?.id ?? payment.reference;

/** Says which way to capture, so that the merchant account's own setting never decides. */
const captureAtOnce = ({ capture, amount }: PspPayment) => capture && amount > 0 && { captureDelayHours: 0 };
const isHold = ({ capture, amount }: PspPayment) => !capture && amount > 0;

function initiation({ mode, save, sequence, threeDs, payer, continueUrl }: PspPayment) {
  if (mode === 'mit') {
    const recurringProcessingModel = sequence === undefined ? 'UnscheduledCardOnFile' : 'Subscription';
    return { shopperInteraction: 'ContAuth', recurringProcessingModel };
  }
  return {
    ...(save
      ? { shopperInteraction: 'Ecommerce', recurringProcessingModel: 'Subscription' }
      : { shopperInteraction: 'ContAuth', recurringProcessingModel: 'CardOnFile' }),
    shopperEmail: payer?.email,
    ...threeDsFields(threeDs, continueUrl),
  };
}

export function paymentRequest(payment: PspPayment, method: StoredMethod) {
  const { shopperReference, id } = splitToken(method.token, shopperOf(payment));
  const series = payment.mode === 'mit' ? method : undefined;
  return {
    reference: payment.reference,
    amount: toWire(payment),
    returnUrl: payment.continueUrl,
    shopperReference,
    paymentMethod: {
      type: 'scheme',
      storedPaymentMethodId: id,
      networkPaymentReference: series?.networkTransactionId,
    },
    additionalData: {
      ...(isHold(payment) && { manualCapture: 'true' }),
      transactionLinkId: series?.transactionLinkId,
    },
    ...captureAtOnce(payment),
    ...initiation(payment),
  };
}

export const linkRequest = (payment: PspPayment) => ({
  reference: payment.reference,
  amount: toWire(payment),
  returnUrl: payment.returnUrl,
  allowedPaymentMethods: ['scheme'],
  shopperReference: shopperOf(payment),
  shopperEmail: payment.payer?.email,
  ...(isHold(payment) && { manualCapture: true }),
  ...(payment.save && { storePaymentMethodMode: 'enabled', recurringProcessingModel: 'Subscription' }),
  ...captureAtOnce(payment),
  ...challengeFields(payment.threeDs),
});
