import { z } from 'zod';
import { containsCardNumber } from '../../../../domain/card-numbers';
import type { Card } from '../../cards';
import { errorReply, existing, integer, invalid, metadata, ok, parse, type AddEndpoint } from './api';
import { presentMethod } from './objects';
import { newId, type Records } from './records';

const customerSchema = z.strictObject({
  email: z.string().optional(),
  name: z.string().optional(),
  description: z.string().optional(),
  metadata,
});

const rawCardSchema = z.strictObject({
  type: z.literal('card'),
  card: z.strictObject({
    number: z.string(),
    exp_month: integer.pipe(z.int().min(1).max(12)),
    exp_year: integer,
    cvc: z.string().optional(),
  }),
  metadata,
});

/** Each time a card is entered it becomes a new, unattached PaymentMethod. */
export function newMethod(records: Records, card?: Card): string {
  const id = newId('pm');
  records.methods.put(id, { id });
  if (card) records.cards.alias(id, card);
  return id;
}

export function addMethodEndpoints(add: AddEndpoint, records: Records): void {
  const { cards, customers, methods } = records;

  add('post', '/customers', ({ params }) => {
    const fields = parse(customerSchema, params);
    const id = newId('cus');
    customers.put(id, { id, metadata: fields.metadata });
    return ok({ id, object: 'customer', ...fields });
  });

  add('post', '/payment_methods', ({ params }) => {
    const { number } = parse(rawCardSchema, params).card;
    if (!/^\d+$/.test(number) || !containsCardNumber(number)) {
      return errorReply(402, { type: 'card_error', code: 'incorrect_number', param: 'number' });
    }
    const known = cards.findByNumber(number);
    const token = newMethod(records, known);
    if (!known) cards.add({ ...cards.draft('stripe', 'succeed', number), token });
    return ok(presentMethod(records, token));
  });

  add('get', '/payment_methods/:id', ({ id }) =>
    ok(presentMethod(records, existing(methods.get(id), 'PaymentMethod').id)),
  );

  add('post', '/payment_methods/:id/attach', ({ id, params }) => {
    const method = existing(methods.get(id), 'PaymentMethod');
    const { customer } = parse(z.strictObject({ customer: z.string() }), params);
    existing(customers.get(customer), 'customer', 'customer');
    if ((method.customer ?? customer) !== customer) {
      throw invalid('payment_method_unexpected_state', 'The PaymentMethod is attached to another customer');
    }
    methods.put(id, { id, customer });
    return ok(presentMethod(records, id));
  });
}
