import { z } from 'zod';
import type { JsonObject } from '../../../domain/json';
import { isPaid, PAYMENT_PURPOSES, PAYMENT_STATUSES, REFUND_STATUSES } from '../../../domain/payment-states';
import { THREE_DS_FIELDS, THREE_DS_RESULTS, unsupportedFields } from '../../../domain/three-ds';
import type { Dispute, Payment, PspCall, Refund } from '../../../platform/db/schema';
import {
  heading,
  isoOrNull,
  jsonObject,
  resource,
  storedMetadata,
  timestamp,
} from '../../../platform/input/fields';
import { pspProvider } from '../../tenants/connections';

const optionalText = z.string().nullable();

export const paymentResource = resource('payment', {
  status: z.enum(PAYMENT_STATUSES),
  amount: z.int(),
  currency: z.string(),
  amount_captured: z.int(),
  amount_refunded: z.int(),
  capture: z.boolean(),
  mode: z.enum(['cit', 'mit']),
  purpose: z.enum(PAYMENT_PURPOSES),
  customer: optionalText,
  payment_method: optionalText,
  subscription: optionalText,
  item: optionalText,
  invoice: optionalText,
  description: optionalText,
  order_id: optionalText,
  psp: z.string(),
  psp_account: z.string(),
  psp_ref: optionalText,
  next_action: z
    .strictObject({
      type: z.enum(['redirect', 'sdk']),
      url: optionalText,
      payload: (jsonObject as z.ZodType<JsonObject>).nullable(),
    })
    .nullable(),
  three_ds: z
    .strictObject({
      result: z.enum(THREE_DS_RESULTS),
      version: optionalText,
      eci: optionalText,
      liability_shift: z.boolean().nullable(),
      directory_server_id: optionalText,
      server_transaction_id: optionalText,
      acs_transaction_id: optionalText,
      cryptogram: optionalText,
      xid: optionalText,
      reason: optionalText,
      challenged: z.boolean().nullable(),
    })
    .nullable(),
  three_ds_unsupported: z
    .array(z.enum(THREE_DS_FIELDS))
    .describe('The parts of your `three_ds` that the provider has no place for, and was not sent.'),
  held_by: optionalText.describe('The account that must be mended before this renewal is sent.'),
  failure: z
    .strictObject({
      code: z.string(),
      kind: z.enum(['soft', 'hard', 'authentication', 'rejected']),
      message: optionalText,
      network_code: optionalText,
      advice_code: optionalText,
    })
    .nullable(),
  paid_at: timestamp.nullable(),
  expires_at: timestamp.nullable(),
  return_url: optionalText,
  metadata: storedMetadata,
});

export function presentPayment(payment: Payment): z.infer<typeof paymentResource> {
  const { nextAction, threeDs, failure } = payment;
  return {
    object: 'payment',
    ...heading(payment),
    status: payment.status,
    amount: payment.amount,
    currency: payment.currency,
    amount_captured: payment.amountCaptured,
    amount_refunded: payment.amountRefunded,
    capture: payment.capture,
    mode: payment.mode,
    purpose: payment.purpose,
    customer: payment.customerId,
    payment_method: payment.paymentMethodId,
    subscription: payment.subscriptionId,
    item: payment.itemId,
    invoice: payment.invoiceId,
    description: payment.description,
    order_id: payment.orderId,
    psp: payment.provider,
    psp_account: payment.pspAccountId,
    psp_ref: payment.pspRef,
    next_action: nextAction && {
      type: nextAction.type,
      url: nextAction.url ?? null,
      payload: nextAction.payload ?? null,
    },
    three_ds: threeDs && {
      result: threeDs.result,
      version: threeDs.version ?? null,
      eci: threeDs.eci ?? null,
      liability_shift: threeDs.liabilityShift ?? null,
      directory_server_id: threeDs.directoryServerId ?? null,
      server_transaction_id: threeDs.serverTransactionId ?? null,
      acs_transaction_id: threeDs.acsTransactionId ?? null,
      cryptogram: threeDs.cryptogram ?? null,
      xid: threeDs.xid ?? null,
      reason: threeDs.reason ?? null,
      challenged: threeDs.challenged ?? null,
    },
    three_ds_unsupported: unsupportedFields(
      payment.threeDsRequest,
      pspProvider(payment.provider).capabilities.threeDsFields,
    ),
    held_by: payment.heldBy,
    failure: failure && {
      code: failure.code,
      kind: failure.kind,
      message: failure.message ?? null,
      network_code: failure.networkCode ?? null,
      advice_code: failure.adviceCode ?? null,
    },
    paid_at: isPaid(payment.status) ? isoOrNull(payment.paidAt ?? payment.closedAt) : null,
    expires_at: isoOrNull(payment.expiresAt),
    return_url: payment.returnUrl,
    metadata: payment.metadata,
  };
}

const aboutPayment = {
  payment: z.string(),
  amount: z.int(),
  currency: z.string(),
  reason: optionalText,
  psp_ref: optionalText,
};

const presentAboutPayment = ({ paymentId, amount, currency, reason, pspRef }: Refund | Dispute) => ({
  payment: paymentId,
  amount,
  currency,
  reason,
  psp_ref: pspRef,
});

export const refundResource = resource('refund', {
  status: z.enum(REFUND_STATUSES),
  ...aboutPayment,
  origin: z.enum(['api', 'provider']).describe("`provider`: made in the provider's dashboard."),
  failure: z.strictObject({ code: z.string() }).nullable(),
  metadata: storedMetadata,
});

export const presentRefund = (refund: Refund): z.infer<typeof refundResource> => ({
  object: 'refund',
  ...heading(refund),
  status: refund.status,
  ...presentAboutPayment(refund),
  origin: refund.origin,
  failure: refund.status === 'failed' ? { code: refund.failureCode ?? 'failed' } : null,
  metadata: refund.metadata,
});

export const disputeResource = resource('dispute', {
  status: z.enum(['open', 'won', 'lost']),
  cause: z
    .enum(['reversal', 'bounce'])
    .nullable()
    .describe(
      'Set where there is nothing to contest: the provider took the money back, or a bank returned its debit.',
    ),
  ...aboutPayment,
});

export const presentDispute = (dispute: Dispute): z.infer<typeof disputeResource> => ({
  object: 'dispute',
  ...heading(dispute),
  status: dispute.status,
  cause: dispute.cause,
  ...presentAboutPayment(dispute),
});

export const pspCallResource = resource('psp_call', {
  psp: z.string(),
  psp_account: z.string(),
  operation: z.string(),
  outcome: z.string(),
  duration_ms: z.int(),
  code: optionalText,
  message: optionalText,
  http_status: z.int().nullable(),
  psp_request_id: optionalText,
});

export const presentPspCall = (call: PspCall): z.infer<typeof pspCallResource> => ({
  object: 'psp_call',
  ...heading(call),
  psp: call.provider,
  psp_account: call.accountId,
  operation: call.operation,
  outcome: call.outcome,
  duration_ms: call.durationMs,
  code: call.code,
  message: call.message,
  http_status: call.httpStatus,
  psp_request_id: call.requestId,
});
