import { METHOD_TYPES } from '../../../domain/provider-reports';
import type { PspPayment } from '../port';

/** The customer pays in their bank's or wallet's app, once. */
const SINGLE_USE = new Set(
  `affirm afterpay_clearpay alipay bancontact blik boleto customer_balance eps fpx giropay grabpay ideal konbini
   mobilepay multibanco oxxo p24 paynow promptpay sofort swish wechat_pay zip`.split(/\s+/),
);

export const isSingleUse = (type: string): boolean => SINGLE_USE.has(type);

/** It takes days, and the bank can still take the money back. */
export const isBankDebit = (type = ''): boolean => type.endsWith('_debit') || type === 'us_bank_account';

/** A SetupIntent has no currency, so Stripe cannot tell by itself that a debit would never renew. */
export function typesOf({ method, methodType, currency, capture }: PspPayment): string[] {
  if (method) return [method.type ?? 'card'];
  if (methodType) return [methodType];
  return currency === 'EUR' && capture ? [...METHOD_TYPES] : ['card'];
}
