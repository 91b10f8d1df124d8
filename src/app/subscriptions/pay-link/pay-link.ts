import { setTimeout as sleep } from 'node:timers/promises';
import { and, eq, inArray } from 'drizzle-orm';
import { isOpen, PAID } from '../../../domain/payment-states';
import type { BrowserData } from '../../../domain/three-ds';
import { actNow, PATIENCE } from '../../../platform/context/act-now';
import type { Context } from '../../../platform/context/context';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import { payments, subscriptions, type Payment, type Subscription } from '../../../platform/db/schema';
import { advanceLeased, advancePaymentNow } from '../../payments/charging/advance';
import { withBrowser } from '../../payments/requests/three-ds-request';
import { pspProvider } from '../../tenants/connections';
import { collectOwed, type Checkout } from '../collection/charging';
import { withSubscription, type LockedSubscription } from '../record/locked-subscription';
import { makeWay } from '../requests/command';
import { isWaiting, offerFor, type Choice, type Offer } from './pay-offer';

export interface LinkRequest {
  /** By default, the offer's first. */
  choice?: Choice;
  /** The amount that the customer was shown. */
  amount?: number;
  browser?: BrowserData;
}

export type LinkOutcome =
  | { kind: 'payment'; payment: Payment }
  /** The balance covered it. */
  | { kind: 'settled' }
  /** The offer as it now stands says why. */
  | { kind: 'refused' };

type Decision = LinkOutcome | { kind: 'making_way'; payment: Payment };

export async function findByPayToken(sql: Sql, token: string): Promise<Subscription | undefined> {
  return (await sql.select().from(subscriptions).where(eq(subscriptions.payToken, token)))[0];
}

export async function wasPaidByLink(sql: Sql, token: string): Promise<boolean> {
  return (await sql.$count(payments, and(eq(payments.payToken, token), inArray(payments.status, PAID)))) > 0;
}

/** Starts the payment that the customer chose, or gives the one that they have started already. It uses no rung. */
export async function payByLink(
  ctx: Context,
  link: Subscription,
  request: LinkRequest,
): Promise<LinkOutcome> {
  let decision = await decideAndAct(ctx, link, request);
  if (decision.kind === 'making_way') {
    await paymentOnce(ctx, decision.payment.id, ({ status }) => !isOpen(status));
    decision = await decideAndAct(ctx, link, request);
  }
  if (decision.kind === 'making_way') return { kind: 'refused' };
  if (decision.kind !== 'payment') return decision;
  const payment = await paymentOnce(ctx, decision.payment.id, ({ status }) => status !== 'created');
  return { kind: 'payment', payment };
}

async function decideAndAct(ctx: Context, link: Subscription, request: LinkRequest): Promise<Decision> {
  let decision: Decision = { kind: 'refused' };
  await actNow(
    ctx,
    (ctx) =>
      withSubscription(ctx, link.id, async (subscription) => {
        if (subscription.row.payToken === link.payToken) decision = await decide(subscription, request);
      }),
    async (ctx, { opened }) => {
      if (opened) await advanceLeased(ctx, opened);
      else if (decision.kind === 'making_way') await advancePaymentNow(ctx, decision.payment.id);
    },
  );
  return decision;
}

async function decide(subscription: LockedSubscription, request: LinkRequest): Promise<Decision> {
  const { tx, row, now, settings } = subscription;
  const offer = await offerFor(tx.sql, row, settings, now);
  const choice = request.choice ?? offer.choices[0];
  const asShown = (request.amount ?? offer.amount) === offer.amount;
  if (!choice || !offer.choices.includes(choice) || !asShown || offer.obstacle === 'closing')
    return { kind: 'refused' };

  const open = row.openPaymentId ? offer.latest : undefined;
  if (open && serves(open, choice, offer)) return { kind: 'payment', payment: open };
  if (offer.obstacle) return { kind: 'refused' };
  if (open)
    return (await makeWay(subscription)) ? { kind: 'making_way', payment: open } : { kind: 'refused' };

  await collectOwed(subscription, checkoutOf(row, choice, offer, request.browser));
  return subscription.opened ? { kind: 'payment', payment: subscription.opened } : { kind: 'settled' };
}

/** Whether the open payment is the very one asked for, as after a double click or the Back button. */
function serves(open: Payment, choice: Choice, { method, amount }: Offer): boolean {
  const sameChoice = open.paymentMethodId === (choice === 'saved' ? method?.id : null);
  if (!sameChoice || open.amount !== amount || open.mode !== 'cit') return false;
  return open.status === 'created' ? !open.request : pageToFinish(open) !== undefined;
}

/** The bank's or provider's page where the customer can go on with a payment. */
export const pageToFinish = (payment: Payment): string | undefined =>
  isWaiting(payment) && payment.nextAction?.type === 'redirect' ? payment.nextAction.url : undefined;

function checkoutOf(
  { provider, payToken }: Subscription,
  choice: Choice,
  { method }: Offer,
  browser?: BrowserData,
): Checkout {
  const checkout = {
    mode: 'cit',
    collect: 'hosted',
    payToken,
    threeDsRequest: withBrowser(browser),
  } as const;
  if (choice === 'new') return { ...checkout, method: undefined };
  const mustAuthenticate =
    method?.blockedBy === 'authentication' &&
    pspProvider(provider).capabilities.threeDsChannels.includes('browser');
  const threeDsRequest = mustAuthenticate
    ? ({ preference: 'required', version: 2, channel: 'browser', browser } as const)
    : checkout.threeDsRequest;
  return { ...checkout, method, threeDsRequest };
}

/** The payment once it is `ready`, or as it stands when the customer has waited long enough. */
export async function paymentOnce(
  ctx: Context,
  id: string,
  ready: (payment: Payment) => boolean,
): Promise<Payment> {
  const giveUpAt = Date.now() + PATIENCE;
  for (;;) {
    const payment = await load(ctx.db, payments, id);
    if (ready(payment) || Date.now() >= giveUpAt) return payment;
    await sleep(100);
  }
}
