import { z } from 'zod';
import { existing, listOf, metadata, ok, pageFields, parse, type AddEndpoint } from './api';
import { newId, type CustomerRecord, type Records } from './records';
import { isDetached, presentMethod } from './saved';

const customerSchema = z.strictObject({
  email: z.string().optional(),
  name: z.string().optional(),
  description: z.string().optional(),
  metadata,
});

const present = ({ id, deleted, metadata }: CustomerRecord) =>
  deleted ? { id, object: 'customer', deleted } : { id, object: 'customer', metadata };

/** A deleted customer can still be read, but not used. */
export function checkCustomer({ customers }: Records, id: string | undefined): void {
  if (id === undefined) return;
  const customer = customers.get(id);
  existing(customer?.deleted ? undefined : customer, 'customer', 'customer');
}

export function addCustomerEndpoints(add: AddEndpoint, records: Records): void {
  const { customers } = records;
  const find = (id: string) => existing(customers.get(id), 'customer');

  add('post', '/customers', ({ account, params }) => {
    const fields = parse(customerSchema, params);
    const id = newId('cus');
    return ok({ ...fields, ...present(customers.put(id, { id, account, metadata: fields.metadata })) });
  });
  add('get', '/customers/:id', ({ id }) => ok(present(find(id))));
  add('delete', '/customers/:id', ({ id }) => ok(present(customers.put(id, { ...find(id), deleted: true }))));
  add('get', '/customers/:id/payment_methods', ({ id, params }) => {
    const ids = records.methodsOfCustomer(find(id).id).map((method) => method.id);
    const attached = ids.filter((method) => !isDetached(records, method));
    const page = parse(z.strictObject(pageFields), params);
    return ok(listOf(attached, page, String, (method) => presentMethod(records, method)));
  });
}
