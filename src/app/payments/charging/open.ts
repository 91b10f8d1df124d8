import { isCheckout } from '../../../domain/payment-states';
import { refuseAfterRestore } from '../../../platform/bookmark/standing';
import type { Tx } from '../../../platform/context/transaction';
import { payments, type Payment, type PaymentMethod } from '../../../platform/db/schema';
import { insertRow } from '../../../platform/db/statements';
import { newId } from '../../../platform/keys/ids';
import type { Collection } from '../../../providers/psp/port';
import { cardKeyOf } from '../../customers/methods';
import { pspProvider } from '../../tenants/connections';
import { newLease } from '../calls/lease';
import { changeTo } from '../record/records';

export type PaymentIntent = Omit<
  typeof payments.$inferInsert,
  'id' | 'status' | 'collect' | 'paymentMethodId'
> & {
  createdAt: Date;
  collect?: Collection;
  method: PaymentMethod | undefined;
  /** Why it goes to this account. */
  routedBy: string;
  /** It was made before, and a restore of the database lost its row. */
  adopted?: Adopted;
};

interface Adopted {
  id: string;
  pspRef: string;
  sentAt: Date;
}

/** It starts out withdrawn, so it is followed to its end and never sent again. */
const asSent = ({ id, pspRef, sentAt }: Adopted) => ({
  id,
  pspRef,
  request: 'replace' as const,
  sends: 1,
  openedAt: sentAt,
  firstSentAt: sentAt,
  sentUntil: new Date(),
});

/** Intent before money: the row, whose id is the provider's reference and key, commits first. It comes leased to the caller. */
export async function openPayment(
  tx: Tx,
  { method, routedBy, adopted, ...intent }: PaymentIntent,
): Promise<Payment> {
  // A workflow's step has made sure of this already.
  if (!adopted && !tx.ctx.workflowId)
    await refuseAfterRestore(tx, { isCheckout: isCheckout(intent.purpose) });
  const values = {
    ...intent,
    ...newLease(tx.ctx.config),
    id: newId('pay'),
    status: 'created' as const,
    paymentMethodId: method?.id,
    cardKey: method && cardKeyOf(method),
    collect: intent.collect ?? pspProvider(intent.provider).capabilities.collect[0] ?? 'hosted',
    openedAt: new Date(),
    checkAt: new Date(),
    ...(adopted && asSent(adopted)),
  };
  const payment = await insertRow(tx.sql, payments, values);
  const detail = { psp_account: payment.pspAccountId, reason: routedBy };
  tx.audit('payment.created', { ...changeTo(payment, payment.createdAt), detail });
  return payment;
}
