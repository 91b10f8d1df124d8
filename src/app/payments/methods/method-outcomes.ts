import { isDeepStrictEqual } from 'node:util';
import { eq } from 'drizzle-orm';
import { isPaid } from '../../../domain/payment-states';
import type { StoredMethod } from '../../../domain/provider-reports';
import { load, lock } from '../../../platform/db/lookup';
import { paymentMethods, type Payment, type PaymentMethod } from '../../../platform/db/schema';
import { updateRow } from '../../../platform/db/statements';
import { addMethod, cardKeyOf, storedOnlyAt } from '../../customers/methods';
import type { LockedPayment, PaymentChanges } from '../record/locked-payment';
import { missingDetails } from './method-tokens';

/** Saves a method that a payment collected, or updates and blocks the one it used. `next` is the payment with its news. */
export async function learnAboutMethod(
  payment: LockedPayment,
  next: Payment,
  reported?: StoredMethod,
): Promise<PaymentChanges> {
  const approved = isPaid(next.status) || next.status === 'authorized';
  if (!next.paymentMethodId) return approved && reported ? saveCollected(payment, reported) : {};

  const moved = next.status !== payment.row.status;
  if (moved && next.status === 'failed') await blockIfDue(payment, next, next.paymentMethodId);
  // An old payment's report must not bring back a token that has since been replaced.
  if (moved && approved) await refresh(payment, next, next.paymentMethodId, reported);
  return {};
}

async function saveCollected(
  { tx, row, now, owner }: LockedPayment,
  reported: StoredMethod,
): Promise<PaymentChanges> {
  const { tenantId, customerId, pspAccountId } = row;
  if (!row.saveMethod || !customerId) return {};
  const method = await addMethod(tx, {
    ...storedOnlyAt(pspAccountId, reported),
    tenantId,
    customerId,
    createdAt: now,
  });
  owner?.methodSaved(row, method);
  return { paymentMethodId: method.id, cardKey: cardKeyOf(method) };
}

export async function blockIfDue(
  { tx }: LockedPayment,
  { failure, mode, currency }: Pick<Payment, 'failure' | 'mode' | 'currency'>,
  methodId: string,
): Promise<void> {
  const setBlock = (blockedBy: PaymentMethod['blockedBy']) =>
    tx.sql.update(paymentMethods).set({ blockedBy }).where(eq(paymentMethods.id, methodId));
  if (failure?.kind === 'hard' && !failure.about) await setBlock('hard');
  if (failure?.kind === 'hard' && failure.about === 'currency') {
    const { blockedCurrencies } = await lock(tx.sql, paymentMethods, methodId);
    await updateRow(
      tx.sql,
      paymentMethods,
      { id: methodId },
      { blockedCurrencies: [...new Set([...blockedCurrencies, currency])] },
    );
  }
  // A customer who fumbles one challenge has not lost the mandate.
  if (failure?.kind === 'authentication' && mode === 'mit') await setBlock('authentication');
}

async function refresh(
  { tx }: LockedPayment,
  payment: Payment,
  methodId: string,
  reported?: StoredMethod,
): Promise<void> {
  // Nearly every renewal teaches nothing new, and so takes no lock on a card that others may share.
  const seen = await load(tx.sql, paymentMethods, methodId);
  if (isDeepStrictEqual({ ...seen, ...refreshed(seen, payment, reported) }, seen)) return;
  const method = await lock(tx.sql, paymentMethods, methodId);
  await tx.sql
    .update(paymentMethods)
    .set(refreshed(method, payment, reported))
    .where(eq(paymentMethods.id, methodId));
}

function refreshed(
  method: PaymentMethod,
  { pspAccountId, mode, saveMethod, currency }: Payment,
  reported?: StoredMethod,
) {
  const unblocked = {
    blockedBy: null,
    blockedCurrencies: method.blockedCurrencies.filter((each) => each !== currency),
  };
  if (!reported) return unblocked;
  const known = method.storedAt[pspAccountId];
  const { networkTransactionId, transactionLinkId, ...rest } = reported;
  // Only a CIT that saves the card begins a new series; an MIT's own ids are not the ones to quote.
  const series =
    mode === 'cit' && saveMethod && networkTransactionId ? { networkTransactionId, transactionLinkId } : {};
  const stored = {
    ...known,
    ...definedOnly(rest),
    ...series,
    token: reported.token,
    state: { ...known?.state, ...reported.state },
  };
  return {
    ...missingDetails(method, reported),
    ...series,
    storedAt: { ...method.storedAt, [pspAccountId]: stored },
    ...unblocked,
  };
}

const definedOnly = <T extends object>(values: T): Partial<T> =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<T>;
