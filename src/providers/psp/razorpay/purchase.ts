import type { PspPayment, Purchase } from '../port';
import { cut, describePurchase, fitMetadata } from '../purchase';

const NOTES = { pairs: 15, keyLength: 255, valueLength: 256 };
const DESCRIPTION_LENGTH = 255;

/** Razorpay refuses emoji, and any other character of four bytes. */
const storable = (text: string) => text.replace(/[\u{10000}-\u{10ffff}]/gu, '');

const lineOf = (purchase: Purchase) => storable(describePurchase(purchase, DESCRIPTION_LENGTH)).trim();

export const descriptionOf = ({ purchase, reference }: PspPayment): string =>
  (purchase && lineOf(purchase)) || reference;

export function notesOf({ reference, payer, purchase, sequence }: PspPayment): Record<string, string> {
  const fitted = (text?: string) => text && cut(text, NOTES.valueLength);
  const ours = {
    reference,
    payer: payer?.id,
    subscription: purchase?.subscription,
    sequence: sequence?.toString(),
    description: fitted(purchase?.description),
    order_id: fitted(purchase?.orderId),
    invoice: fitted(purchase?.invoiceNumber),
  };
  const pairs = Object.entries(fitMetadata(ours, purchase?.metadata, NOTES));
  return Object.fromEntries(
    pairs.filter(([key]) => key === storable(key)).map(([key, value]) => [key, storable(value)]),
  );
}

/** Checkout's heading, and the line below it. */
export const checkoutTextsOf = ({ purchase }: PspPayment) =>
  purchase && {
    name: purchase.businessName,
    description: purchase.description && lineOf({ ...purchase, businessName: '' }),
  };
