import { z } from 'zod';
import type { PaymentVerdict } from '../../domain/provider-reports';
import type { TenantContext } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { findOwned, load, lock } from '../../platform/db/lookup';
import {
  attention,
  deliveries,
  payments,
  refunds,
  type Attention,
  type Payment,
} from '../../platform/db/schema';
import { conflict, invalid } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { closeAttention } from '../attention/raise';
import { RESOLUTIONS, RESOLUTIONS_BY_KIND } from '../attention/resources';
import { requeue } from '../deliveries/deliveries';
import { RELEASED } from '../payments/calls/lease';
import { reported } from '../payments/calls/news';
import { consequencesOf } from '../payments/charging/consequences';
import { withPayment, type LockedPayment } from '../payments/record/locked-payment';
import { paymentBell, refundBell } from '../payments/record/records';
import { openRefund } from '../payments/refunds/refund';
import { changeRefund, MARKED_FAILED } from '../payments/refunds/refund-records';
import { markPaidInGap, releaseHold } from '../subscriptions/collection/restore-hold';
import { command } from '../subscriptions/requests/command';
import { settleOwed } from '../subscriptions/requests/settle';

export const resolveRequest = z.strictObject({
  resolution: z.enum(RESOLUTIONS),
  psp_ref: field.shortText
    .optional()
    .describe("With `succeeded`: the provider's id, which later refunds need."),
  note: z.string().max(1000).optional(),
});

type ResolveRequest = z.infer<typeof resolveRequest>;

/** Records a person's decision and carries it out, in one transaction. */
export async function resolveAttention(
  ctx: TenantContext,
  id: string,
  request: ResolveRequest,
): Promise<Attention> {
  const item = await findOwned(ctx.db, attention, ctx.tenant.id, id);
  const allowed = RESOLUTIONS_BY_KIND[item.kind];
  if (item.status !== 'open') throw alreadyResolved();
  if (!allowed.includes(request.resolution)) {
    throw invalid('invalid_resolution', `This can be resolved as: ${allowed.join(', ')}.`, 'resolution');
  }
  if (item.kind === 'held_after_restore') {
    await command(ctx, item.subjectId, async (subscription) => {
      await close(subscription.tx, item, request, subscription.now);
      if (request.resolution === 'mark_paid') await markPaidInGap(subscription, request.note);
      else await releaseHold(subscription);
    });
    return load(ctx.db, attention, id);
  }
  if (request.resolution === 'dismiss') return transact(ctx, (tx) => close(tx, item, request));
  if (request.resolution === 'mark_paid' || request.resolution === 'void') {
    const settlement = { how: request.resolution, note: request.note };
    await settleOwed(
      ctx,
      item.subjectId,
      settlement,
      async ({ tx, now }) => void (await close(tx, item, request, now)),
    );
    return load(ctx.db, attention, id);
  }
  if (request.resolution === 'resend') {
    return transact(ctx, async (tx) => {
      await requeue(tx, await lock(tx.sql, deliveries, item.subjectId));
      return close(tx, item, request);
    });
  }

  const paymentId =
    item.kind === 'unknown_refund' ? (await load(ctx.db, refunds, item.subjectId)).paymentId : item.subjectId;
  return withPayment(ctx, await load(ctx.db, payments, paymentId), async (payment) => {
    const closed = await close(payment.tx, item, request, payment.now);
    if (item.kind === 'late_success') await openRefund(payment, { reason: 'late success' });
    else if (item.kind === 'unknown_refund') await decideRefund(payment, item.subjectId, request);
    else await decidePayment(payment, request);
    return closed;
  });
}

const alreadyResolved = () => conflict('already_resolved', 'This has been resolved already.');

async function close(
  tx: Tx,
  item: Attention,
  { resolution, note }: ResolveRequest,
  at?: Date,
): Promise<Attention> {
  const closed = await closeAttention(
    tx,
    item.kind,
    { id: item.subjectId, tenantId: item.tenantId },
    { resolution, note, at },
  );
  if (!closed) throw alreadyResolved();
  return closed;
}

/** Taking the lease away stops a resend that is about to go out. */
async function decidePayment(payment: LockedPayment, { resolution, psp_ref }: ResolveRequest): Promise<void> {
  const { tx, row, now } = payment;
  const report = { ...verdictBy(resolution, row), ref: psp_ref };
  const checkAt = report.kind === 'authorized' ? new Date() : null;
  tx.ring(paymentBell(row));
  await payment.change({
    ...consequencesOf(reported(report), row, now),
    ...RELEASED,
    checkAt,
    needsPerson: false,
  });
}

function verdictBy(resolution: ResolveRequest['resolution'], payment: Payment): PaymentVerdict {
  if (resolution === 'failed') return { kind: 'declined', decline: { kind: 'soft', code: MARKED_FAILED } };
  const onlyHeld = !payment.capture && payment.request !== 'capture';
  return onlyHeld
    ? { kind: 'authorized' }
    : { kind: 'succeeded', amountCaptured: payment.amountToCapture ?? payment.amount };
}

async function decideRefund(
  payment: LockedPayment,
  id: string,
  { resolution, psp_ref }: ResolveRequest,
): Promise<void> {
  const refund = await lock(payment.tx.sql, refunds, id);
  const verdict =
    resolution === 'succeeded'
      ? { status: 'succeeded' as const, pspRef: psp_ref ?? refund.pspRef, failureCode: null }
      : { status: 'failed' as const, failureCode: MARKED_FAILED };
  await changeRefund(payment, refund, { ...verdict, ...RELEASED });
  payment.tx.ring(refundBell(refund));
}
