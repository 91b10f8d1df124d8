import { cardKeyOf } from '../../customers/methods';
import { payments, type Payment, type PaymentMethod } from '../../../platform/db/schema';
import { insertRow } from '../../../platform/db/statements';
import type { Tx } from '../../../platform/context/transaction';
import type { Collection } from '../../../providers/psp/port';
import { newId } from '../../../platform/keys/ids';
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
};

/** Intent before money: the row, whose id is the provider's reference and key, commits first. It comes leased to the caller. */
export async function openPayment(tx: Tx, { method, routedBy, ...intent }: PaymentIntent): Promise<Payment> {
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
  };
  const payment = await insertRow(tx.sql, payments, values);
  const detail = { psp_account: payment.pspAccountId, reason: routedBy };
  tx.audit('payment.created', { ...changeTo(payment, payment.createdAt), detail });
  return payment;
}
