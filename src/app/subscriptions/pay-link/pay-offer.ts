import { and, eq, gt } from 'drizzle-orm';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import {
  items,
  paymentMethods,
  payments,
  type Payment,
  type PaymentMethod,
  type Subscription,
} from '../../../platform/db/schema';
import { nextStep } from '../../../domain/next-step';
import { waitsForCustomer } from '../../../domain/payment-states';
import { after, DAY } from '../../../domain/time';
import { isOverSchemeCap } from '../../payments/routing/card-limits';
import { refusalOfPayment } from '../../payments/routing/refusals';
import { pspProvider } from '../../tenants/connections';
import { needsRestart, restartRenewal } from '../collection/items';
import { chargeableFor } from '../record/terms';

/** So that a link is of no use for trying out stolen cards. */
export const ATTEMPTS_PER_DAY = 10;

export const CHOICES = ['saved', 'new'] as const;
export type Choice = (typeof CHOICES)[number];

/** Why no payment can be started now. `busy`: one may be charging, or is about to. */
export type Obstacle = 'busy' | 'closing' | 'too_many_attempts';

/** What a pay link asks for, and how it can be paid. */
export interface Offer {
  amount: number;
  /** Absent when all that is wanted is a method for later. */
  period?: { planId: string; start: Date; end: Date };
  restarts: boolean;
  method?: PaymentMethod;
  /** The best first. */
  choices: Choice[];
  /** The subscription's latest payment, open or not. */
  latest?: Payment;
  obstacle?: Obstacle;
}

export async function offerFor(sql: Sql, row: Subscription, now: Date): Promise<Offer> {
  const method = row.paymentMethodId ? await load(sql, paymentMethods, row.paymentMethodId) : undefined;
  const latest = row.latestPaymentId ? await load(sql, payments, row.latestPaymentId) : undefined;
  const due = await dueNow(sql, row, now);
  const usable = method && (await canPayWith(sql, row, method, now));
  const choices = CHOICES.filter((choice) =>
    choice === 'saved' ? usable && takes(row, due.amount, method.id) : takes(row, due.amount, null),
  );
  return { ...due, method, latest, choices, obstacle: await obstacleTo(sql, row, latest, now) };
}

async function dueNow(sql: Sql, row: Subscription, now: Date) {
  const item = row.owedItemId ? await load(sql, items, row.owedItemId) : undefined;
  if (needsRestart(row, now)) {
    const { amount, start, end, changes } = restartRenewal(row, item, now, chargeableFor(row));
    return { amount, period: { planId: changes.planId, start, end }, restarts: true };
  }
  const period = item && { planId: item.planId, start: item.periodStart, end: item.periodEnd };
  return { amount: item?.amount ?? 0, period, restarts: false };
}

async function canPayWith(sql: Sql, row: Subscription, method: PaymentMethod, now: Date): Promise<boolean> {
  const { savedMethodCheckout, debitsWithoutChallenge } = pspProvider(row.provider).capabilities;
  if (!savedMethodCheckout || method.blockedBy === 'hard') return false;
  if (method.blockedBy === 'authentication' && debitsWithoutChallenge) return false;
  return !(await isOverSchemeCap(sql, method, now));
}

function takes({ provider, currency, status }: Subscription, amount: number, paymentMethodId: string | null) {
  // A restart that the balance covers never reaches the provider.
  if (amount === 0 && status === 'suspended') return true;
  const wanted = { amount, currency, paymentMethodId, capture: true, threeDsRequest: null };
  return !refusalOfPayment(provider, { ...wanted, collect: 'hosted' });
}

/** It moves no money until the customer acts, and nobody has withdrawn it. */
export const isWaiting = ({ status, request }: Payment): boolean => waitsForCustomer(status) && !request;

async function obstacleTo(
  sql: Sql,
  row: Subscription,
  latest: Payment | undefined,
  now: Date,
): Promise<Obstacle | undefined> {
  if (row.openPaymentId && !(latest && isWaiting(latest))) return 'busy';
  const step = nextStep({ ...row, openPaymentId: null }, now);
  if (step.kind === 'close' && step.at <= now) return 'closing';
  if (step.kind === 'collect' && !row.openPaymentId) return 'busy';
  const attempts = await sql.$count(
    payments,
    and(eq(payments.payToken, row.payToken ?? ''), gt(payments.createdAt, after(now, -DAY))),
  );
  return attempts >= ATTEMPTS_PER_DAY ? 'too_many_attempts' : undefined;
}
