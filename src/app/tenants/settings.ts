import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { DEFAULT_GRACE_HOURS } from '../../domain/ladder';
import { isCurrency } from '../../domain/money';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { findOwned, lock } from '../../platform/db/lookup';
import {
  CUSTOMER_NOTICES,
  DEFAULT_NOTICES,
  prices,
  pspAccounts,
  tenants,
  type Tenant,
} from '../../platform/db/schema';
import * as field from '../../platform/input/fields';

const routingRule = z.strictObject({
  psp_account: field.id,
  currency: field.currency.optional(),
  min_amount: field.amount.optional(),
  max_amount: field.amount.optional(),
});

const seller = z.strictObject({
  name: field.shortText,
  address: field.address,
  tax_id: field.shortText.optional(),
  registration_id: field.shortText.optional(),
  email: field.email.optional(),
  tax_currency: field.currency.optional().describe('Tax is also shown in this currency.'),
});

const portal = z.strictObject({
  prices: z.array(field.id).max(50).describe('The recurring prices that they may move to, or buy more of.'),
  can_cancel: z.boolean(),
  can_pause: z.boolean(),
});

const exchangeRate = z.union([
  z.number().min(1e-9).max(1e9),
  z.string().regex(/^(?=.*[1-9])\d{1,9}(\.\d{1,12})?$/, 'must be a decimal above 0'),
]);

const settings = z.strictObject({
  grace_hours: z
    .array(z.number().positive().max(2160))
    .max(10)
    .describe('The waits between automatic attempts. Fractions of an hour are allowed.'),
  missed_periods: z.enum(['bill', 'forgive']),
  usage_grace_minutes: z
    .int()
    .min(0)
    .max(4320)
    .describe("How long a metered subscription's renewal waits for late events."),
  routing_rules: z.array(routingRule).max(50).describe('The first rule that matches picks the account.'),
  locale: field.locale,
  business_name: field.shortText
    .nullable()
    .describe("What pages and e-mails call you. Null: the tenant's name."),
  logo_url: field.webUrl.nullable().describe('An image for pages and e-mails, shown up to 40 pixels high.'),
  brand_color: z
    .string()
    .regex(/^#[\da-fA-F]{6}$/, 'must be a colour such as #14664a')
    .nullable()
    .describe('The colour of buttons and links. Text on it and in it is kept readable.'),
  terms_url: field.webUrl.nullable().describe('Your terms, which customers accept at checkout.'),
  portal: portal.describe('What customers may do in the portal. A part that you leave out stays as it is.'),
  email_reply_to: field.email.nullable(),
  email_notices: z
    .array(z.enum(CUSTOMER_NOTICES))
    .max(CUSTOMER_NOTICES.length)
    .describe('The e-mails that customers get. One who asks for a `portal_link` always gets it.'),
  seller: seller
    .nullable()
    .describe('Who issues the invoices. Without one they have no numbers and no documents.'),
  exchange_rates: field
    .pairs(z.string().refine(isCurrency, 'is not an ISO 4217 code in capitals'), exchangeRate)
    .describe("By currency: how much of the seller's `tax_currency` one unit of it buys."),
  invoice_prefix: z
    .string()
    .regex(
      /^(?!CN-$)[\w./-]{0,20}$/,
      'takes up to 20 letters, digits and . _ / -, and CN- is for credit notes',
    )
    .describe('What stands before the digits of an invoice number.'),
  invoice_footer: z.string().max(2000).nullable(),
  after_suspension: z
    .enum(['resume', 'restart'])
    .describe('`restart`: paying a suspended subscription always begins a new period.'),
  lost_dispute: z.enum(['continue', 'cancel']).describe('What a lost dispute does to its subscription.'),
});

export type Settings = z.infer<typeof settings>;

const DEFAULTS: Settings = {
  grace_hours: DEFAULT_GRACE_HOURS,
  missed_periods: 'bill',
  usage_grace_minutes: 60,
  routing_rules: [],
  locale: 'en',
  business_name: null,
  logo_url: null,
  brand_color: null,
  terms_url: null,
  portal: { prices: [], can_cancel: true, can_pause: false },
  email_reply_to: null,
  seller: null,
  exchange_rates: {},
  invoice_prefix: 'INV-',
  invoice_footer: null,
  after_suspension: 'resume',
  lost_dispute: 'continue',
  email_notices: [...DEFAULT_NOTICES],
};

export const settingsChange = settings.extend({ portal: portal.partial() }).partial();
export const settingsResource = settings
  .extend({ id: z.string(), object: z.literal('settings') })
  .meta({ id: 'settings' });

export const settingsOf = (tenant: Pick<Tenant, 'settings'>): Settings => ({
  ...DEFAULTS,
  ...tenant.settings,
});

export const presentSettings = (tenant: Tenant) => ({
  id: tenant.id,
  object: 'settings' as const,
  ...settingsOf(tenant),
});

declare module '../../platform/context/context' {
  interface Ports {
    /** Each sleeping subscription with a meter must learn of a new grace time. */
    usageGraceChanged(db: Sql, tenantId: string): Promise<void>;
  }
}

export function changeSettings(ctx: TenantContext, change: z.infer<typeof settingsChange>): Promise<Tenant> {
  return transact(ctx, async (tx) => {
    for (const [index, rule] of (change.routing_rules ?? []).entries()) {
      await findOwned(
        tx.sql,
        pspAccounts,
        ctx.tenant.id,
        rule.psp_account,
        `routing_rules.${index}.psp_account`,
      );
    }
    for (const [index, price] of (change.portal?.prices ?? []).entries()) {
      await findOwned(tx.sql, prices, ctx.tenant.id, price, `portal.prices.${index}`);
    }
    const current = await lock(tx.sql, tenants, ctx.tenant.id);
    const merged = change.portal && { portal: { ...settingsOf(current).portal, ...change.portal } };
    const tenant = { ...current, settings: { ...current.settings, ...change, ...merged } };
    await tx.sql.update(tenants).set({ settings: tenant.settings }).where(eq(tenants.id, tenant.id));
    if (settingsOf(tenant).usage_grace_minutes !== settingsOf(current).usage_grace_minutes)
      await ctx.ports.usageGraceChanged(tx.sql, tenant.id);
    tx.audit('settings.updated', { tenantId: tenant.id, subject: presentSettings(tenant), detail: change });
    return tenant;
  });
}
