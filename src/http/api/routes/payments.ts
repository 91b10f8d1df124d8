import {
  disputeResource,
  paymentResource,
  presentDispute,
  presentPayment,
  presentPspCall,
  presentRefund,
  pspCallResource,
  refundResource,
} from '../../../app/payments/record/resources';
import { newRefund, refundPayment } from '../../../app/payments/refunds/refund';
import {
  cancelPayment,
  capturePayment,
  captureRequest,
  continuePayment,
  continueRequest,
} from '../../../app/payments/requests/actions';
import { createPayment, newPayment } from '../../../app/payments/requests/create';
import { findOwned } from '../../../platform/db/lookup';
import { disputes, payments, pspCalls, refunds } from '../../../platform/db/schema';
import { listAndGet, listChildren } from '../collections';
import { route } from '../route';

export const paymentRoutes = [
  route({
    method: 'post',
    path: '/payments',
    name: 'createPayment',
    summary: 'Take a payment, or place a hold',
    status: 201,
    body: newPayment,
    answer: paymentResource,
    handle: async (ctx, { body }) => presentPayment(await createPayment(ctx, body)),
  }),
  ...listAndGet({
    path: '/payments',
    names: ['Payment', 'Payments'],
    table: payments,
    resource: paymentResource,
    present: presentPayment,
    filters: {
      customer: payments.customerId,
      subscription: payments.subscriptionId,
      status: payments.status,
      order_id: payments.orderId,
      psp: payments.provider,
      psp_ref: payments.pspRef,
    },
  }),
  route({
    method: 'post',
    path: '/payments/:id/continue',
    name: 'continuePayment',
    summary: "Go on after the customer's action",
    body: continueRequest,
    answer: paymentResource,
    handle: async (ctx, { id, body }) =>
      presentPayment(
        await continuePayment(ctx, await findOwned(ctx.db, payments, ctx.tenant.id, id), body.details),
      ),
  }),
  route({
    method: 'post',
    path: '/payments/:id/capture',
    name: 'capturePayment',
    summary: 'Capture a hold, in full or in part',
    body: captureRequest,
    answer: paymentResource,
    handle: async (ctx, { id, body }) => presentPayment(await capturePayment(ctx, id, body.amount)),
  }),
  route({
    method: 'post',
    path: '/payments/:id/cancel',
    name: 'cancelPayment',
    summary: 'Cancel a payment that is not captured',
    answer: paymentResource,
    handle: async (ctx, { id }) => presentPayment(await cancelPayment(ctx, id)),
  }),
  listChildren({
    path: '/payments/:id/calls',
    name: 'listPaymentCalls',
    summary: 'List the calls made to providers about a payment',
    parent: [payments, pspCalls.paymentId],
    table: pspCalls,
    resource: pspCallResource,
    present: presentPspCall,
  }),
  route({
    method: 'post',
    path: '/payments/:id/refunds',
    name: 'createRefund',
    summary: 'Refund a payment, in full or in part',
    status: 201,
    body: newRefund,
    answer: refundResource,
    handle: async (ctx, { id, body }) => presentRefund(await refundPayment(ctx, id, body)),
  }),
  listChildren({
    path: '/payments/:id/refunds',
    name: 'listPaymentRefunds',
    summary: "List a payment's refunds",
    parent: [payments, refunds.paymentId],
    table: refunds,
    resource: refundResource,
    present: presentRefund,
    filters: { status: refunds.status },
  }),
  ...listAndGet({
    path: '/refunds',
    names: ['Refund', 'Refunds'],
    table: refunds,
    resource: refundResource,
    present: presentRefund,
    filters: { payment: refunds.paymentId, status: refunds.status },
  }),
  ...listAndGet({
    path: '/disputes',
    names: ['Dispute', 'Disputes'],
    table: disputes,
    resource: disputeResource,
    present: presentDispute,
    filters: { payment: disputes.paymentId, status: disputes.status },
  }),
];
