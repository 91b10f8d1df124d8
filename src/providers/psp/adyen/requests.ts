import type { PspPayment } from '../port';
import type { StoredMethod } from '../../../domain/provider-reports';
import { cut, describePurchase, fitMetadata } from '../purchase';
import { toWire } from './amounts';
import { challengeData, threeDsFields } from './three-ds';
import { splitToken } from './tokens';

/** The shopper of a customer who has none from elsewhere. */
export const shopperOf = (payment: PspPayment): string => payment.payer?.id ?? payment.reference;

/** Says which way to capture, so that the merchant account's own setting never decides. */
const captureAtOnce = ({ capture, amount }: PspPayment) => capture && amount > 0 && { captureDelayHours: 0 };
const isHold = ({ capture, amount }: PspPayment) => !capture && amount > 0;

/** A link adds a pair of its own to the 20 that Adyen allows. */
const METADATA_LIMITS = { pairs: 19, keyLength: 20, valueLength: 80 };

function purchaseFields({ purchase, sequence }: PspPayment) {
  if (!purchase) return undefined;
  const { description, orderId, invoiceNumber, subscription, metadata } = purchase;
  const fit = (text = '') => cut(text, METADATA_LIMITS.valueLength);
  const ours = {
    ...(description && { description: fit(description) }),
    ...(orderId && { order_id: fit(orderId) }),
    ...(invoiceNumber && { invoice_number: fit(invoiceNumber) }),
    ...(subscription && { subscription }),
  };
  // Adyen links the attempts at one bill by it, so it must not come again in the next period.
  const bill = invoiceNumber ?? (sequence === undefined ? orderId : undefined);
  return { merchantOrderReference: bill, metadata: fitMetadata(ours, metadata, METADATA_LIMITS) };
}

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
    ...purchaseFields(payment),
  };
}

export const linkRequest = (payment: PspPayment, shopperReference: string) => ({
  reference: payment.reference,
  amount: toWire(payment),
  returnUrl: payment.returnUrl,
  allowedPaymentMethods: ['scheme'],
  shopperReference,
  shopperEmail: payment.payer?.email,
  ...(isHold(payment) && { manualCapture: true }),
  ...(payment.save && { storePaymentMethodMode: 'enabled', recurringProcessingModel: 'Subscription' }),
  ...captureAtOnce(payment),
  ...purchaseFields(payment),
  description: payment.purchase && describePurchase(payment.purchase, 280),
  threeDS2RequestData: challengeData(payment.threeDs),
});
