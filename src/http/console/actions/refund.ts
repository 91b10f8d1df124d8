import { eq } from 'drizzle-orm';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import { customers, payments, refunds, type Payment } from '../../../platform/db/schema';
import { exponentOf, toDecimal } from '../../../domain/money';
import { isPaid } from '../../../domain/payment-states';
import { newRefund, refundPayment } from '../../../app/payments/refunds/refund';
import { totalOf } from '../../../app/payments/refunds/refund-records';
import { html } from '../../../platform/markup/html';
import { parseInput } from '../../../platform/input/validation';
import { facts } from '../parts/blocks';
import { minorUnits } from '../parts/readers';
import { textField } from '../parts/forms';
import { money, nameOf } from '../words';
import { action } from './action';

export async function leftToRefund(db: Sql, { id, status, amountCaptured }: Payment): Promise<number> {
  if (!isPaid(status)) return 0;
  const earlier = await db.select().from(refunds).where(eq(refunds.paymentId, id));
  return Math.max(amountCaptured - totalOf(earlier, (each) => each !== 'failed'), 0);
}

export const refund = action({
  collection: 'payments',
  verb: 'refund',
  as: 'post /payments/:id/refunds',
  done: 'refund',
  section: 'Payments',
  table: payments,
  records: 'refund',
  back: (id) => `/console/payments/${id}`,
  ask: async ({ db }, payment, typed) => {
    const { currency, customerId } = payment;
    const left = await leftToRefund(db, payment);
    return {
      title: 'Refund this payment?',
      body: [
        facts([
          ['Customer', customerId && nameOf(await load(db, customers, customerId))],
          ['Paid', money({ amount: payment.amountCaptured, currency })],
          ['Left to refund', money({ amount: left, currency })],
        ]),
        textField(`Amount in ${currency}`, 'amount', typed.amount ?? toDecimal(left, exponentOf(currency))),
        textField('Reason (optional)', 'reason', typed.reason),
        html`<p>The money goes back to the method that paid. This cannot be undone.</p>`,
      ],
      button: 'Refund payment',
      danger: true,
    };
  },
  perform: (ctx, { id, currency }, { amount, reason }) =>
    refundPayment(ctx, id, parseInput(newRefund, { amount: minorUnits(amount, currency), reason })),
});
