import { z } from 'zod';
import { containsCardNumber } from '../../../../domain/card-numbers';
import { errorReply, existing, integer, invalid, metadata, ok, parse, type AddEndpoint } from './api';
import { checkCustomer } from './customers';
import type { Records } from './records';
import {
  cardOf,
  followCard,
  isDetached,
  newMethod,
  presentMandate,
  presentMethod,
  refuseIfDetached,
} from './saved';

/** Stripe may try a card with its bank as it is attached. Other declining cards pass, so that they can be charged. */
const DECLINES_ON_ATTACH = 'decline:on_attach';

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

export function addMethodEndpoints(add: AddEndpoint, records: Records): void {
  const { cards, methods } = records;
  const find = (id: string) => existing(methods.get(id), 'PaymentMethod');

  add('post', '/payment_methods', ({ account, params }) => {
    if (records.account(account)?.refuses === 'configuration') {
      throw invalid(
        'validation_error',
        'You must verify your account before you can send raw credit card numbers.',
      );
    }
    const { number } = parse(rawCardSchema, params).card;
    if (!/^\d+$/.test(number) || !containsCardNumber(number)) {
      return errorReply(402, { type: 'card_error', code: 'incorrect_number', param: 'number' });
    }
    const known = cards.findByNumber(number);
    const token = newMethod(records, known);
    if (!known) cards.add({ ...cards.draft('stripe', 'succeed', number), token });
    return ok(presentMethod(records, token));
  });

  add('get', '/payment_methods/:id', ({ id }) => ok(presentMethod(records, find(id).id)));
  add('get', '/mandates/:id', ({ id }) => {
    const method = methods.get(id.replace('mandate_', 'pm_'));
    return ok(presentMandate(existing(method?.mandate && method, 'mandate')));
  });

  add('post', '/payment_methods/:id/attach', ({ id, params }) => {
    const method = find(id);
    const { customer } = parse(z.strictObject({ customer: z.string() }), params);
    checkCustomer(records, customer);
    refuseIfDetached(records, id);
    if ((method.customer ?? customer) !== customer) {
      throw invalid(undefined, 'The payment method has already been attached to a customer.');
    }
    if (cardOf(records, id).behavior === DECLINES_ON_ATTACH) {
      const decline = {
        code: 'card_declined',
        decline_code: 'generic_decline',
        message: 'Your card was declined.',
      };
      return errorReply(402, { type: 'card_error', ...decline });
    }
    methods.put(id, { ...method, customer });
    return ok(presentMethod(records, id));
  });

  add('post', '/payment_methods/:id/detach', ({ id }) => {
    if (!find(id).customer || isDetached(records, id)) {
      throw invalid(
        undefined,
        'The payment method is not attached to a customer, so detachment is impossible.',
      );
    }
    followCard(records, cards.add({ ...cardOf(records, id), gone: 'detached' }), 'detached');
    return ok(presentMethod(records, id));
  });
}
