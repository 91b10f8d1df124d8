import { eq } from 'drizzle-orm';
import { z } from 'zod';
import type { EventType } from '../../domain/event-types';
import type { Tx } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { load } from '../../platform/db/lookup';
import {
  CHECKOUT_STATUSES,
  checkouts,
  payments,
  subscriptions,
  type CheckoutRow,
  type Payment,
} from '../../platform/db/schema';
import * as field from '../../platform/input/fields';
import type { Config } from '../../platform/settings/config';

export const checkoutResource = field.resource('checkout', {
  status: z.enum(CHECKOUT_STATUSES).describe('`complete` once its subscription has begun.'),
  url: z.string().describe('Send the customer here.'),
  customer: z.string().nullable(),
  subscription: z
    .string()
    .nullable()
    .describe('Made by the first attempt to pay, and `incomplete` until one succeeds.'),
  lines: z.array(z.strictObject({ price: z.string(), quantity: z.int() })),
  coupon: z.string().nullable(),
  trial_days: z.int().nullable(),
  success_url: z.string(),
  cancel_url: z.string().nullable(),
  expires_at: field.timestamp,
  metadata: field.storedMetadata,
});

export const checkoutUrlOf = ({ publicUrl }: Config, { token }: CheckoutRow): string =>
  `${publicUrl}/checkout/${token}`;

export const presentCheckout = (config: Config, checkout: CheckoutRow): z.infer<typeof checkoutResource> => ({
  object: 'checkout',
  ...field.heading(checkout),
  status: checkout.status,
  url: checkoutUrlOf(config, checkout),
  customer: checkout.customerId,
  subscription: checkout.subscriptionId,
  lines: checkout.lines,
  coupon: checkout.coupon,
  trial_days: checkout.trialDays,
  success_url: checkout.successUrl,
  cancel_url: checkout.cancelUrl,
  expires_at: checkout.expiresAt.toISOString(),
  metadata: checkout.metadata,
});

export function announceCheckout(tx: Tx, type: EventType, checkout: CheckoutRow, at: Date): void {
  const { tenantId, customerId, subscriptionId } = checkout;
  const subject = presentCheckout(tx.ctx.config, checkout);
  tx.announce(type, { tenantId, customerId, subscriptionId, subject, at });
}

export async function checkoutPaidBy(
  db: Sql,
  { purpose, subscriptionId }: Payment,
): Promise<CheckoutRow | undefined> {
  if (purpose !== 'first' || !subscriptionId) return undefined;
  const [checkout] = await db.select().from(checkouts).where(eq(checkouts.subscriptionId, subscriptionId));
  return checkout;
}

export async function latestAttempt(db: Sql, { subscriptionId }: CheckoutRow): Promise<Payment | undefined> {
  const paymentId = subscriptionId && (await load(db, subscriptions, subscriptionId)).latestPaymentId;
  return paymentId ? load(db, payments, paymentId) : undefined;
}
