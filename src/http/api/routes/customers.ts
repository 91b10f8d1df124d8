import {
  changeCustomer,
  createCustomer,
  customerChange,
  customerResource,
  newCustomer,
  presentCustomer,
} from '../../../app/customers/customers';
import { methodResource, presentMethod } from '../../../app/customers/methods';
import { newMethod, registerMethod } from '../../../app/payments/methods/register-method';
import { customers, paymentMethods } from '../../../platform/db/schema';
import { listAndGet, route } from '../route';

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
    filters: { email: customers.email, external_id: customers.externalId, test_clock: customers.clockId },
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
    path: '/payment_methods',
    name: 'createPaymentMethod',
    summary: "Save a provider's or a vault's token as a payment method",
    status: 201,
    body: newMethod,
    answer: methodResource,
    handle: async (ctx, { body }) => presentMethod(await registerMethod(ctx, body)),
  }),
  ...listAndGet({
    path: '/payment_methods',
    names: ['PaymentMethod', 'PaymentMethods'],
    table: paymentMethods,
    resource: methodResource,
    present: presentMethod,
    filters: { customer: paymentMethods.customerId },
  }),
];
