import { createHash } from 'node:crypto';
import { eq } from 'drizzle-orm';
import { DETAIL_FIELDS } from '../../domain/billing-details';
import { CHECKOUT_WINDOW } from '../../domain/next-step';
import type { BrowserData } from '../../domain/three-ds';
import { after } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { load, lock } from '../../platform/db/lookup';
import { checkouts, payments, type CheckoutRow, type Payment } from '../../platform/db/schema';
import { updateRow } from '../../platform/db/statements';
import { addCustomer, updateCustomer, type CustomerColumns } from '../customers/customers';
import { withBrowser } from '../payments/requests/three-ds-request';
import { collectOwed } from '../subscriptions/collection/charging';
import { ATTEMPTS_PER_DAY } from '../subscriptions/pay-link/pay-offer';
import { lockSubscription, type LockedSubscription } from '../subscriptions/record/locked-subscription';
import { makeWay } from '../subscriptions/requests/command';
import { openSubscription } from '../subscriptions/requests/create';
import { amountChanged } from '../subscriptions/requests/in-person';
import { signUpAgain } from '../subscriptions/requests/sign-up-again';
import { signUpOf, type Quote } from './quote';

/** What the customer has agreed to, ready to be stored. */
export interface Agreement {
  quote: Quote;
  columns: CustomerColumns;
  browser?: BrowserData;
}

export type Attempt =
  | { kind: 'payment' | 'making_way'; payment: Payment; isNew?: boolean }
  | { kind: 'complete' | 'busy' | 'too_many_attempts' }
  /** Another request has just made the subscription, which has to be locked first. */
  | { kind: 'overtaken' };

const digestOf = ({ details, coupon, shown }: Quote) =>
  createHash('sha256')
    .update(JSON.stringify([DETAIL_FIELDS.map((name) => details[name]), coupon, shown]))
    .digest('hex');

/** One try at paying, in one transaction. A checkout never has more than one subscription. */
export async function attempt(ctx: TenantContext, agreement: Agreement): Promise<Attempt> {
  const { id } = agreement.quote.checkout;
  const { subscriptionId } = await load(ctx.db, checkouts, id);
  return transact(ctx, async (tx) => {
    const subscription = subscriptionId ? await lockSubscription(tx, subscriptionId) : undefined;
    const checkout = await lock(tx.sql, checkouts, id);
    if (checkout.status !== 'open') return { kind: checkout.status === 'complete' ? 'complete' : 'busy' };
    if (subscription) return tryAgain(subscription, checkout, agreement);
    return checkout.subscriptionId ? { kind: 'overtaken' } : tryFirst(tx, ctx, checkout, agreement);
  });
}

async function tryFirst(
  tx: Tx,
  ctx: TenantContext,
  checkout: CheckoutRow,
  agreement: Agreement,
): Promise<Attempt> {
  const customer = await agree(tx, checkout, agreement);
  const input = { ...signUpFor(agreement), customer, metadata: checkout.metadata };
  const subscription = await openSubscription(tx, ctx, input, checkout.id);
  const { id, pspAccountId, createdAt } = subscription.row;
  const expiresAt = after(createdAt, CHECKOUT_WINDOW);
  await updateRow(
    tx.sql,
    checkouts,
    { id: checkout.id },
    { subscriptionId: id, pspAccountId, expiresAt, updatedAt: createdAt },
  );
  return outcomeOf(subscription, agreement);
}

async function tryAgain(
  subscription: LockedSubscription,
  checkout: CheckoutRow,
  agreement: Agreement,
): Promise<Attempt> {
  const { tx, row, now } = subscription;
  const isAsBefore = checkout.agreed === digestOf(agreement.quote);
  const open = row.openPaymentId ? await load(tx.sql, payments, row.openPaymentId) : undefined;
  // As after a double click, the Back button or in a second tab.
  if (open && isAsBefore && !open.request) return { kind: 'payment', payment: open };
  if ((await tx.sql.$count(payments, eq(payments.subscriptionId, row.id))) >= ATTEMPTS_PER_DAY)
    return { kind: 'too_many_attempts' };
  if (open) return (await makeWay(subscription)) ? { kind: 'making_way', payment: open } : { kind: 'busy' };
  if (row.collectRequested || checkout.expiresAt <= now) return { kind: 'busy' };

  const input = signUpFor(agreement);
  if (isAsBefore)
    await collectOwed(subscription, {
      mode: 'cit',
      method: undefined,
      collect: 'hosted',
      threeDsRequest: input.three_ds,
    });
  else {
    await agree(tx, checkout, agreement);
    await signUpAgain(subscription, input);
  }
  await subscription.save();
  return outcomeOf(subscription, agreement);
}

/** Puts the details on the customer, and gives that one's id. */
async function agree(
  tx: Tx,
  { id, tenantId, customerId }: CheckoutRow,
  { quote, columns }: Agreement,
): Promise<string> {
  const customer = await (customerId
    ? updateCustomer(tx, customerId, columns)
    : addCustomer(tx, { ...columns, tenantId }));
  await updateRow(
    tx.sql,
    checkouts,
    { id },
    { customerId: customer.id, coupon: quote.coupon ?? null, agreed: digestOf(quote) },
  );
  return customer.id;
}

const signUpFor = ({ quote, browser }: Agreement) =>
  ({
    ...signUpOf(quote.checkout),
    collect: 'hosted',
    collect_method: quote.collects ? 'now' : 'later',
    three_ds: withBrowser(browser),
  }) as const;

/** Rolls all back if the invoice is not the one that was quoted. */
function outcomeOf({ opened }: LockedSubscription, { quote }: Agreement): Attempt {
  if ((opened?.amount ?? 0) !== (quote.today?.amountDue ?? 0)) throw amountChanged();
  return opened ? { kind: 'payment', payment: opened, isNew: true } : { kind: 'complete' };
}
