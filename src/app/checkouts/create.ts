import { z } from 'zod';
import { CHECKOUT_WINDOW } from '../../domain/next-step';
import { after } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { findOwned } from '../../platform/db/lookup';
import { checkouts, customers, type CheckoutRow } from '../../platform/db/schema';
import { insertRow } from '../../platform/db/statements';
import * as field from '../../platform/input/fields';
import { newId, randomToken } from '../../platform/keys/ids';
import { couponCode } from '../catalog/coupons';
import { linesField } from '../catalog/orders';
import { refusalOfTerms } from '../subscriptions/record/circumstances';
import { previewSignUp } from '../subscriptions/requests/sign-up';
import { strangerTo } from './quote';
import { announceCheckout } from './records';

export const newCheckout = z.strictObject({
  lines: linesField,
  customer: field.id.optional().describe('Without one, the checkout makes a customer of what is entered.'),
  coupon: couponCode.optional().describe('A code to begin with. The customer can enter another.'),
  trial_days: z.int().min(0).max(730).optional(),
  success_url: field.webUrl.describe('Where the customer lands once the subscription has begun.'),
  cancel_url: field.webUrl.optional().describe('The page links back to this.'),
  psp_account: field.id.optional(),
  locale: field.locale.optional().describe("For a customer who has none. By default, the browser's."),
  time_zone: field.timeZone.default('UTC'),
  metadata: field.metadata.optional().describe('The subscription gets it too.'),
});

/** Whatever would keep the customer from buying is refused here, where a programmer sees it. */
export async function createCheckout(
  ctx: TenantContext,
  input: z.infer<typeof newCheckout>,
): Promise<CheckoutRow> {
  const { db, tenant } = ctx;
  const customer = input.customer
    ? await findOwned(db, customers, tenant.id, input.customer, 'customer')
    : undefined;
  const { facts, provider } = await previewSignUp(ctx, customer ?? strangerTo(tenant), input);
  const refusal = refusalOfTerms(provider, facts, facts.currency);
  if (refusal) throw refusal;

  const now = facts.createdAt;
  return transact(ctx, async (tx) => {
    const checkout = await insertRow(tx.sql, checkouts, {
      id: newId('chk'),
      tenantId: tenant.id,
      token: randomToken(40),
      status: 'open',
      customerId: customer?.id,
      clockId: customer?.clockId,
      emailIsFixed: Boolean(customer?.email),
      lines: input.lines,
      coupon: facts.coupon?.code,
      trialDays: input.trial_days,
      pspAccountId: input.psp_account,
      locale: input.locale,
      timeZone: input.time_zone,
      successUrl: input.success_url,
      cancelUrl: input.cancel_url,
      metadata: input.metadata,
      createdAt: now,
      expiresAt: after(now, CHECKOUT_WINDOW),
    });
    announceCheckout(tx, 'checkout.created', checkout, now);
    return checkout;
  });
}
