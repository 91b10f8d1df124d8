import type { Activity } from '../../../domain/provider-reports';
import type { PspPayment, Purchase } from '../port';
import { cut, describePurchase } from '../purchase';

const TEXT_LENGTH = 127;
const REFERENCE_LENGTH = 256;

/** PayPal counts its limit in ASCII characters, so others take more of it. */
export function descriptionOf(purchase: Purchase, length = TEXT_LENGTH): string {
  const text = describePurchase(purchase, length);
  return Buffer.byteLength(text) <= TEXT_LENGTH ? text : descriptionOf(purchase, length - 1);
}

/** A set-up token's description may hold only these characters. */
export function plainDescriptionOf({ businessName, description }: Purchase): string | undefined {
  const words = [businessName, description].filter(Boolean).join(': ');
  const plain = words.normalize('NFKD').replace(/[^\w'\-.,\s:;!?"]/g, '');
  return /[a-z\d]/i.test(plain) ? cut(plain, TEXT_LENGTH) : undefined;
}

export const brandOf = ({ purchase }: PspPayment): string | undefined =>
  cut(purchase?.businessName ?? '', TEXT_LENGTH) || undefined;

/** An order has no metadata, so its `reference_id` holds our ids as a query string, as far as they fit whole. */
export function referenceIdOf({ payer, purchase, sequence }: PspPayment): string | undefined {
  if (!purchase) return undefined;
  const ids = {
    customer: payer?.id,
    subscription: purchase.subscription,
    sequence,
    invoice: purchase.invoiceNumber,
    order: purchase.orderId,
  };
  const pairs = Object.entries(ids).flatMap(([name, id]) =>
    id ? String(new URLSearchParams({ [name]: String(id) })) : [],
  );
  while (pairs.join('&').length > REFERENCE_LENGTH) pairs.pop();
  return pairs.join('&') || undefined;
}

export function readReferenceId(referenceId = ''): Pick<Activity, 'payerId' | 'subscription' | 'sequence'> {
  const { customer, subscription, sequence = '' } = Object.fromEntries(new URLSearchParams(referenceId));
  return {
    payerId: customer,
    subscription,
    sequence: /^\d{1,9}$/.test(sequence) ? Number(sequence) : undefined,
  };
}
