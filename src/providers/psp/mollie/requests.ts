import type { MethodType } from '../../../domain/provider-reports';
import type { PspPayment } from '../port';
import { describePurchase } from '../purchase';
import { tagsOf } from '../tags';
import { idsOf } from './mandates';
import { wireAmount } from './wire';

const DESCRIPTION_LENGTH = 255;
/** Mollie says "approximately 1kB". */
const METADATA_BYTES = 1000;

const METHODS: Partial<Record<MethodType, string>> = {
  card: 'creditcard',
  ideal: 'ideal',
  bancontact: 'bancontact',
};

/** Most methods other than cards can neither verify nor hold: they take the money. */
function methodOf({ methodType, amount, capture }: PspPayment): string | undefined {
  if (methodType) return METHODS[methodType];
  return amount === 0 || !capture ? 'creditcard' : undefined;
}

/** Who pays and by what. Only a card stored for it can be charged as customer-present. */
function source(payment: PspPayment, customerId: string | undefined) {
  const { method, mode, save, returnUrl } = payment;
  if (!method) {
    return {
      sequenceType: save ? 'first' : 'oneoff',
      customerId,
      method: methodOf(payment),
      redirectUrl: returnUrl,
    };
  }
  return mode === 'cit' && method.state.customerPresent
    ? { ...idsOf(method.token), sequenceType: 'oneoff', method: 'creditcard', redirectUrl: returnUrl }
    : { ...idsOf(method.token), sequenceType: 'recurring' };
}

/** Ours first, then each of the merchant's pairs that still fits. Keys are sorted, so that a repeat is the same. */
function metadataOf(payment: PspPayment): object {
  const ours = { reference: payment.reference, ...tagsOf(payment) };
  const theirs = Object.entries(payment.purchase?.metadata ?? {})
    .filter(([key]) => !Object.hasOwn(ours, key))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return [...Object.entries(ours), ...theirs].reduce((kept, [key, value]) => {
    const more = { ...kept, [key]: value };
    return Buffer.byteLength(JSON.stringify(more)) <= METADATA_BYTES ? more : kept;
  }, {});
}

export function paymentRequest(payment: PspPayment, customerId: string | undefined, webhookUrl: string) {
  const { reference, purchase } = payment;
  const webhook = new URL(webhookUrl);
  webhook.searchParams.set('reference', reference);
  return {
    amount: wireAmount(payment),
    description: (purchase && describePurchase(purchase, DESCRIPTION_LENGTH)) || reference,
    metadata: metadataOf(payment),
    webhookUrl: webhook.href,
    captureMode: payment.capture ? undefined : 'manual',
    ...source(payment, customerId),
  };
}
