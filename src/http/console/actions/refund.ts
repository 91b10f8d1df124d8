import { newRefund, refundPayment } from '../../../app/payments/refunds/refund';
import { leftToRefund } from '../../../app/payments/refunds/taken-back';
import { load } from '../../../platform/db/lookup';
import { customers, payments } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { facts } from '../parts/blocks';
import { amount, text } from '../parts/fields';
import { money, nameOf } from '../words';
import { action } from './action';

export const refund = action({
  collection: 'payments',
  verb: 'refund',
  as: 'post /payments/:id/refunds',
  done: 'refund',
  section: 'Payments',
  table: payments,
  records: 'refund',
  back: (id) => `/console/payments/${id}`,
  fields: async (payment, { db }) => [
    amount('amount', 'Amount', payment.currency, await leftToRefund(db, payment)),
    text('reason', 'Reason (optional)'),
  ],
  ask: async ({ db }, payment) => {
    const { currency, customerId } = payment;
    return {
      title: 'Refund this payment?',
      body: [
        facts([
          ['Customer', customerId && nameOf(await load(db, customers, customerId))],
          ['Paid', money({ amount: payment.amountCaptured, currency })],
          ['Left to refund', money({ amount: await leftToRefund(db, payment), currency })],
        ]),
        html`<p>The money goes back to the method that paid. This cannot be undone.</p>`,
      ],
      button: 'Refund payment',
      danger: true,
    };
  },
  perform: (ctx, { id }, values) => refundPayment(ctx, id, parseInput(newRefund, values)),
});
