import { transact } from '../src/platform/context/transaction';
import { advancePaymentIfDue } from '../src/app/payments/charging/advance';
import { advanceRefundIfDue } from '../src/app/payments/refunds/advance-refund';
import { paymentView, refundView } from '../src/app/payments/record/views';
import { withdraw } from '../src/app/payments/record/withdraw';
import type { Context } from '../src/platform/context/context';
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
