import { transact } from '../src/db/transaction';
import { advancePaymentIfDue } from '../src/payments/advance';
import { advanceRefundIfDue } from '../src/payments/advance-refund';
import { paymentView, refundView } from '../src/payments/views';
import { withdraw } from '../src/payments/withdraw';
import type { Context } from '../src/runtime/context';
import { activity, BY_OPERATOR } from './activity';

export const paymentActivities = (base: Context) => ({
  checkPayment: activity(base, async (ctx, id: string) =>
    paymentView(ctx, await advancePaymentIfDue(ctx, id)),
  ),

  cancelPayment: activity(base, async (ctx, id: string) => {
    await transact({ ...ctx, actor: BY_OPERATOR }, (tx) => withdraw(tx, id, 'cancel'));
    return paymentView(ctx, await advancePaymentIfDue(ctx, id));
  }),

  checkRefund: activity(base, async (ctx, id: string) => refundView(ctx, await advanceRefundIfDue(ctx, id))),
});
