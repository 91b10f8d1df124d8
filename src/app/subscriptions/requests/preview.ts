import { z } from 'zod';
import type { TenantContext } from '../../../platform/context/context';
import { findOwned } from '../../../platform/db/lookup';
import { customers, subscriptions } from '../../../platform/db/schema';
import { conflict, invalidField, missingField } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { couponCode } from '../../catalog/coupons';
import { linesField } from '../../catalog/orders';
import type { Preview } from '../../invoices/resources';
import { nextInvoice } from '../billing/next-invoice';
import { readSubscription } from '../record/locked-subscription';
import { previewSignUp, taxRatesField } from './sign-up';

export const previewRequest = z.strictObject({
  subscription: field.id.optional(),
  customer: field.id.optional(),
  lines: linesField.optional(),
  coupon: couponCode.optional(),
  tax_rates: taxRatesField.optional(),
});

export async function previewInvoice(
  ctx: TenantContext,
  { subscription, ...signUp }: z.infer<typeof previewRequest>,
): Promise<Preview> {
  const { db, tenant } = ctx;
  const { customer, lines } = signUp;
  const buyer = customer ? await findOwned(db, customers, tenant.id, customer, 'customer') : undefined;
  if (!subscription) {
    if (!buyer || !lines) throw missingField(buyer ? 'lines' : 'customer', 'a preview with no subscription');
    return (await previewSignUp(ctx, buyer, { ...signUp, lines })).invoice;
  }

  await findOwned(db, subscriptions, tenant.id, subscription, 'subscription');
  const [other] = Object.keys(signUp);
  if (other)
    throw invalidField(
      other,
      'it does not go with subscription. To see what a change would cost, use its preview',
    );
  const { row, settings, now } = await readSubscription(db, subscription);
  const preview = await nextInvoice(db, row, settings, now);
  if (!preview) throw conflict('no_next_invoice', 'This subscription will have no further invoice.');
  return preview;
}
