import type { PspPayment, Purchase } from '../port';
import { cut, describePurchase, fitMetadata } from '../purchase';
import { tagsOf } from '../tags';

const NOTES = { pairs: 15, keyLength: 255, valueLength: 256 };
const DESCRIPTION_LENGTH = 255;

/** Razorpay refuses emoji, and any other character of four bytes. */
const storable = (text: string) => text.replace(/[\u{10000}-\u{10ffff}]/gu, '');

const lineOf = (purchase: Purchase) => storable(describePurchase(purchase, DESCRIPTION_LENGTH)).trim();

export const descriptionOf = ({ purchase, reference }: PspPayment): string =>
  (purchase && lineOf(purchase)) || reference;

export function notesOf(payment: PspPayment): Record<string, string> {
  const { reference, purchase } = payment;
  const ours = {
    reference,
    ...tagsOf(payment),
    ...(purchase?.description && { description: purchase.description }),
  };
  const pairs = Object.entries(fitMetadata(ours, purchase?.metadata, NOTES));
  return Object.fromEntries(
    pairs
      .filter(([key]) => key === storable(key))
      .map(([key, value]) => [key, storable(cut(value, NOTES.valueLength))]),
  );
}

/** Checkout's heading, and the line below it. */
export const checkoutTextsOf = ({ purchase }: PspPayment) =>
  purchase && {
    name: purchase.businessName,
    description: purchase.description && lineOf({ ...purchase, businessName: '' }),
  };
