import { and, eq, gt } from 'drizzle-orm';
import type { InvoiceSums } from '../../../domain/invoicing/invoice';
import { nextStep } from '../../../domain/next-step';
import { waitsForCustomer } from '../../../domain/payment-states';
import { isOver } from '../../../domain/subscription';
import { after, DAY } from '../../../domain/time';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import {
  invoices,
  items,
  paymentMethods,
  payments,
  type Invoice,
  type Payment,
  type PaymentMethod,
  type Subscription,
} from '../../../platform/db/schema';
import { blockOf } from '../../customers/methods';
import { isOverSchemeCap } from '../../payments/routing/card-limits';
import { refusalOfPayment } from '../../payments/routing/refusals';
import { pspProvider } from '../../tenants/connections';
import type { Settings } from '../../tenants/settings';
import { needsRestart, restartRenewal } from '../billing/restart';
import { circumstancesOf } from '../record/circumstances';

/** So that a link is of no use for trying out stolen cards. */
export const ATTEMPTS_PER_DAY = 10;

export const CHOICES = ['saved', 'new'] as const;
export type Choice = (typeof CHOICES)[number];

/** Why no payment can be started now. `busy`: one may be charging, or is about to. */
export type Obstacle = 'busy' | 'closing' | 'too_many_attempts';

/** What a pay link asks for, and how it can be paid. */
export interface Offer {
  amount: number;
  /** Absent for a final invoice, and when all that is wanted is a method for later. */
  period?: { planId: string; start: Date; end: Date };
  restarts: boolean;
  /** What the sum is made of. A period from before there were invoices has none. */
  invoice?: InvoiceSums & Partial<Invoice>;
  method?: PaymentMethod;
  /** The best first. */
  choices: Choice[];
  /** The subscription's latest payment, open or not. */
  latest?: Payment;
  obstacle?: Obstacle;
}

export async function offerFor(sql: Sql, row: Subscription, settings: Settings, now: Date): Promise<Offer> {
  const method = row.paymentMethodId ? await load(sql, paymentMethods, row.paymentMethodId) : undefined;
  const latest = row.latestPaymentId ? await load(sql, payments, row.latestPaymentId) : undefined;
  const due = await dueNow(sql, row, settings, now);
  const usable = method && (await canPayWith(sql, row, method, now));
  const choices = CHOICES.filter((choice) =>
    choice === 'saved' ? usable && takes(row, due.amount, method.id) : takes(row, due.amount, null),
  );
  return { ...due, method, latest, choices, obstacle: await obstacleTo(sql, row, latest, now) };
}

async function dueNow(sql: Sql, row: Subscription, settings: Settings, now: Date) {
  if (needsRestart(row, settings, now)) {
    const { amount, start, end, changes, sums } = await restartRenewal(
      sql,
      row,
      await circumstancesOf(sql, row, settings),
      now,
    );
    return { amount, period: { planId: changes.planId, start, end }, restarts: true, invoice: sums };
  }
  const item = row.owedItemId ? await load(sql, items, row.owedItemId) : undefined;
  const invoice = row.owedInvoiceId ? await load(sql, invoices, row.owedInvoiceId) : undefined;
  const period = item && { planId: item.planId, start: item.periodStart, end: item.periodEnd };
  return { amount: invoice?.amountDue ?? item?.amount ?? 0, period, restarts: false, invoice };
}

export async function canPayWith(
  sql: Sql,
  row: Subscription,
  method: PaymentMethod,
  now: Date,
): Promise<boolean> {
  const { savedMethodCheckout, debitsWithoutChallenge } = pspProvider(row.provider).capabilities;
  if (!savedMethodCheckout || blockOf(method, row.currency) === 'hard') return false;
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
  if (step.kind === 'close' && step.at <= now && !isOver(row.status)) return 'closing';
  if (step.kind === 'collect' && !row.openPaymentId) return 'busy';
  const attempts = await sql.$count(
    payments,
    and(eq(payments.payToken, row.payToken ?? ''), gt(payments.createdAt, after(now, -DAY))),
  );
  return attempts >= ATTEMPTS_PER_DAY ? 'too_many_attempts' : undefined;
}
