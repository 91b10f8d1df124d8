import { and, eq } from 'drizzle-orm';
import type { Tx } from '../../../platform/context/transaction';
import { attention, type PspAccount } from '../../../platform/db/schema';
import { raiseAttention } from '../../attention/raise';

/** Whether a provider's reference has the form of a payment's id. */
export const isPaymentId = (reference: string | undefined): reference is string =>
  /^pay_[a-z2-7]{20}$/.test(reference ?? '');

/** A payment's row commits before it is sent, so a charge with no row means that rows were lost. */
export async function reportUnrecorded(tx: Tx, account: PspAccount, id: string, charge = id): Promise<void> {
  const itsItem = and(eq(attention.tenantId, account.tenantId), eq(attention.subjectId, id));
  // Once only: refunding it, as the message advises, brings more webhooks.
  if (await tx.sql.$count(attention, itsItem)) return;
  const message = `${account.provider} has the charge ${charge}, which Perennial made and has no record of. The database may have been restored, or another installation may use ${account.id}. Look it up in the provider's dashboard, and honour or refund it there.`;
  await raiseAttention(tx, 'unrecorded_charge', { id, tenantId: account.tenantId }, message);
}
