import { eq } from 'drizzle-orm';
import { findOwned, listOwned, mapPage } from '../../db/lookup';
import { disputes, payments, pspCalls, refunds } from '../../db/schema';
import {
  cancelPayment,
  capturePayment,
  captureRequest,
  continuePayment,
  continueRequest,
} from '../../payments/actions';
import { createPayment, newPayment } from '../../payments/create';
import { newRefund, refundPayment } from '../../payments/refund';
import {
  disputeResource,
  paymentResource,
  presentDispute,
  presentPayment,
  presentPspCall,
  presentRefund,
  pspCallResource,
  refundResource,
} from '../../payments/resources';
import { listAndGet, listOf, pageQuery, route } from '../route';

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
  route({
    method: 'get',
    path: '/payments/:id/calls',
    name: 'listPaymentCalls',
    summary: 'List the calls made to providers about a payment',
    query: pageQuery,
    answer: listOf(pspCallResource),
    handle: async ({ db, tenant }, { id, query }) => {
      await findOwned(db, payments, tenant.id, id);
      return mapPage(
        await listOwned(db, pspCalls, tenant.id, query, eq(pspCalls.paymentId, id)),
        presentPspCall,
      );
    },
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
  route({
    method: 'get',
    path: '/payments/:id/refunds',
    name: 'listPaymentRefunds',
    summary: "List a payment's refunds",
    query: pageQuery,
    answer: listOf(refundResource),
    handle: async ({ db, tenant }, { id, query }) => {
      await findOwned(db, payments, tenant.id, id);
      return mapPage(
        await listOwned(db, refunds, tenant.id, query, eq(refunds.paymentId, id)),
        presentRefund,
      );
    },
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
