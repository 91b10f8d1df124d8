import { createHash } from 'node:crypto';
import { z } from 'zod';
import { fromDecimal, isCurrency, exponentOf } from '../../../../domain/money';
import { DIGITS, randomText } from '../../ids';

export type Fields = Record<string, string | undefined>;

const MESSAGES = {
  0: 'Ok',
  10205: 'Malformed JSON',
  20004: 'Missing parent',
  20005: 'Refund requires settled parent',
  20007: 'Refund amount too great',
  20033: 'Invalid parent',
  30000: 'Invalid field',
  30002: 'Banned card',
  30006: 'Invalid sitereference for alias',
  40000: 'No account found',
  60010: 'Bank System Error',
  60014: 'Transaction reference not found',
  60016: 'Settle amount too large',
  60017: 'Transaction not updatable',
  60018: 'Invalid requesttype',
  60019: 'No searchable filter specified',
  60022: 'Unauthenticated',
  70000: 'Decline',
  71000: 'Soft Decline',
  72000: 'Refer to Issuer',
  79001: 'Record locked',
};

export type ErrorCode = keyof typeof MESSAGES;

export const outcome = (code: ErrorCode) => ({ errorcode: String(code), errormessage: MESSAGES[code] });

/** A refused request. It is answered with HTTP 200 all the same. */
export class RequestError extends Error {
  readonly entry;

  constructor(code: ErrorCode, ...errordata: string[]) {
    super([MESSAGES[code], ...errordata].join(': '));
    this.entry = { requesttypedescription: 'ERROR', ...outcome(code), errordata };
  }
}

export function fieldsOf<Output>(schema: z.ZodType<Output>, request: unknown): Output {
  const result = schema.safeParse(request);
  if (result.success) return result.data;
  throw new RequestError(30000, ...result.error.issues.map(({ path }) => String(path.at(-1))));
}

export const amountField = z.string().regex(/^\d{1,13}$/);
export const orderField = z
  .string()
  .transform((reference) => reference.slice(0, 25))
  .optional();

const customField = z.string().max(100).optional();

/** An AUTH or ACCOUNTCHECK, less its card. */
export const orderSchema = z
  .object({
    sitereference: z.string().regex(/^\w{1,50}$/),
    accounttypedescription: z.enum(['ECOM', 'MOTO', 'RECUR']),
    baseamount: amountField,
    currencyiso3a: z.string().refine(isCurrency),
    orderreference: orderField,
    parenttransactionreference: z.string().optional(),
    settlestatus: z.enum(['0', '1', '2']).default('0'),
    authmethod: z.enum(['PRE', 'FINAL']).optional(),
    credentialsonfile: z.enum(['0', '1', '2']).optional(),
    initiationreason: z.enum(['A', 'C', 'D', 'S', 'X']).optional(),
    subscriptiontype: z.enum(['RECURRING', 'INSTALLMENT']).optional(),
    subscriptionnumber: z
      .string()
      .regex(/^[1-9]\d{0,4}$/)
      .optional(),
    customfield1: customField,
    customfield2: customField,
    customfield3: customField,
    customfield4: customField,
    customfield5: customField,
    schemereferencedata: z
      .string()
      .regex(/^(\d{1,15}|\w{9} {3}\d{4})$/)
      .optional(),
  })
  .superRefine((order, context) => {
    const demand = (field: string, met: unknown) =>
      met || context.addIssue({ code: 'custom', path: [field] });
    if (isMerchantInitiated(order)) demand('credentialsonfile', order.credentialsonfile === '2');
    if (order.accounttypedescription !== 'RECUR') return;
    demand('subscriptiontype', order.subscriptiontype);
    demand('subscriptionnumber', Number(order.subscriptionnumber) > 1);
  });

export type Order = z.infer<typeof orderSchema> & { requesttypedescription: 'AUTH' | 'ACCOUNTCHECK' };

export function isMerchantInitiated(order: { accounttypedescription: string; initiationreason?: string }) {
  return order.accounttypedescription === 'RECUR' || order.initiationreason !== undefined;
}

export function orderOf(type: unknown, request: unknown): Order {
  if (type !== 'AUTH' && type !== 'ACCOUNTCHECK') throw new RequestError(60018);
  const order = fieldsOf(orderSchema, request);
  if (type === 'AUTH' && Number(order.baseamount) === 0) throw new RequestError(30000, 'baseamount');
  return { ...order, requesttypedescription: type };
}

export function baseAmountOf({ mainamount = '', currencyiso3a = '' }: Fields): string | undefined {
  return isCurrency(currencyiso3a)
    ? fromDecimal(mainamount, exponentOf(currencyiso3a))?.toString()
    : undefined;
}

export const timestamp = (): string => new Date().toISOString().slice(0, 19).replace('T', ' ');

export const newReference = (): string => `${randomText(2, '123456789')}-9-${randomText(9, DIGITS)}`;

export const siteHash = (values: unknown[]): string =>
  createHash('sha256').update(values.join('')).digest('hex');

export const envelope = (response: object[], requestreference = `W${randomText(10)}`) => ({
  requestreference,
  version: '1.00',
  response,
  secrand: randomText(6),
});
