import { isNull } from 'drizzle-orm';
import { hasEmail } from '../../../app/customers/by-email';
import {
  changeCustomer,
  createCustomer,
  customerChange,
  customerResource,
  newCustomer,
  presentCustomer,
} from '../../../app/customers/customers';
import { findMethod, methodResource, presentMethod } from '../../../app/customers/methods';
import { eraseCustomer } from '../../../app/erasure/erase';
import { newMethod, registerMethod } from '../../../app/payments/methods/register-method';
import { removeMethod } from '../../../app/payments/methods/remove-method';
import { mapPage } from '../../../platform/db/lookup';
import { customers, paymentMethods } from '../../../platform/db/schema';
import { filteredQuery, listAndGet, listOf, pageOf } from '../collections';
import { route } from '../route';

const METHOD_FILTERS = { customer: paymentMethods.customerId };

export const customerRoutes = [
  route({
    method: 'post',
    path: '/customers',
    name: 'createCustomer',
    summary: 'Create a customer',
    status: 201,
    body: newCustomer,
    answer: customerResource,
    handle: async (ctx, { body }) => presentCustomer(await createCustomer(ctx, body)),
  }),
  ...listAndGet({
    path: '/customers',
    names: ['Customer', 'Customers'],
    table: customers,
    resource: customerResource,
    present: presentCustomer,
    filters: { email: hasEmail, external_id: customers.externalId, test_clock: customers.clockId },
  }),
  route({
    method: 'patch',
    path: '/customers/:id',
    name: 'updateCustomer',
    summary: "Change a customer's details",
    body: customerChange,
    answer: customerResource,
    handle: async (ctx, { id, body }) => presentCustomer(await changeCustomer(ctx, id, body)),
  }),
  route({
    method: 'post',
    path: '/customers/:id/erase',
    name: 'eraseCustomer',
    summary: "Erase a person's details",
    answer: customerResource,
    handle: async (ctx, { id }) => presentCustomer(await eraseCustomer(ctx, id)),
  }),
  route({
    method: 'post',
    path: '/payment_methods',
    name: 'createPaymentMethod',
    summary: "Save a provider's or a vault's token as a payment method",
    status: 201,
    body: newMethod,
    answer: methodResource,
    handle: async (ctx, { body }) => presentMethod(await registerMethod(ctx, body)),
  }),
  route({
    method: 'get',
    path: '/payment_methods',
    name: 'listPaymentMethods',
    summary: 'List payment methods',
    query: filteredQuery(METHOD_FILTERS),
    answer: listOf(methodResource),
    handle: async (ctx, { query }) => {
      const page = await pageOf(ctx, paymentMethods, METHOD_FILTERS, query, isNull(paymentMethods.removedAt));
      return mapPage(page, presentMethod);
    },
  }),
  route({
    method: 'get',
    path: '/payment_methods/:id',
    name: 'getPaymentMethod',
    summary: 'Get one payment method',
    answer: methodResource,
    handle: async (ctx, { id }) => presentMethod(await findMethod(ctx.db, ctx.tenant.id, id)),
  }),
  route({
    method: 'delete',
    path: '/payment_methods/:id',
    name: 'removePaymentMethod',
    summary: 'Remove a payment method, at its providers and vault too',
    answer: methodResource,
    handle: async (ctx, { id }) =>
      presentMethod(await removeMethod(ctx, await findMethod(ctx.db, ctx.tenant.id, id))),
  }),
];
