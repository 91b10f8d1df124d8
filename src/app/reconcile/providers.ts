import { and, gt, gte, isNotNull } from 'drizzle-orm';
import { payments, type Payment } from '../../platform/db/schema';
import { Exchange } from '../payments/calls/exchange';
import { withPayment } from '../payments/record/locked-payment';
import { isFault } from '../payments/calls/provider-calls';
import { changeTo, paymentBell } from '../payments/record/records';
import type { Context } from '../../platform/context/context';
import { scan, type Finding, type Scan } from './check';
import { compare } from './compare';

/** Asks its provider about each payment that was ever sent. */
export function scanProviders(ctx: Context, tenantId?: string, since?: Date): Promise<Scan> {
  return scan(ctx, payments, tenantId, {
    where: and(
      isNotNull(payments.firstSentAt),
      gt(payments.amount, 0),
      since && gte(payments.openedAt, since),
    ),
    examine: (payment) => examine(ctx, payment),
    repair: (payment) => haveChecked(ctx, payment),
  });
}

/** A status call moves nothing and its answer is not recorded, so it needs no lease. */
async function examine(ctx: Context, payment: Payment): Promise<Finding | undefined> {
  const exchange = await Exchange.open(ctx, payment);
  const report = await exchange.status();
  if (isFault(report)) return { kind: 'unchecked', detail: `${payment.provider}: ${report.message}` };
  return compare(payment, report, exchange.capabilities);
}

/** The payment's own workflow asks again and records the answer, by the same rules as after a webhook. */
function haveChecked(ctx: Context, found: Payment): Promise<void> {
  return withPayment(ctx, found, async (payment) => {
    await payment.change({ checkAt: new Date() });
    payment.tx.audit('payment.check_requested', changeTo(payment.row, payment.now));
    payment.tx.ring(paymentBell(payment.row));
  });
}
