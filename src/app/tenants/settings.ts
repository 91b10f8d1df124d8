import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { findOwned, lock } from '../../platform/db/lookup';
import { CUSTOMER_NOTICES, pspAccounts, tenants, type Tenant } from '../../platform/db/schema';
import { transact } from '../../platform/context/transaction';
import { DEFAULT_GRACE_HOURS } from '../../domain/ladder';
import type { TenantContext } from '../../platform/context/context';
import * as field from '../../platform/input/fields';

const routingRule = z.strictObject({
  psp_account: field.id,
  currency: field.currency.optional(),
  min_amount: field.amount.optional(),
  max_amount: field.amount.optional(),
});

const settings = z.strictObject({
  grace_hours: z
    .array(z.number().positive().max(2160))
    .max(10)
    .describe('The waits between automatic attempts. Fractions of an hour are allowed.'),
  missed_periods: z.enum(['bill', 'forgive']),
  routing_rules: z.array(routingRule).max(50).describe('The first rule that matches picks the account.'),
  locale: field.locale,
  business_name: field.shortText.nullable().describe("What e-mails call you. Null: the tenant's name."),
  email_reply_to: field.email.nullable(),
  email_notices: z
    .array(z.enum(CUSTOMER_NOTICES))
    .max(CUSTOMER_NOTICES.length)
    .describe('The e-mails that customers get.'),
});

export type Settings = z.infer<typeof settings>;

const DEFAULTS: Settings = {
  grace_hours: DEFAULT_GRACE_HOURS,
  missed_periods: 'bill',
  routing_rules: [],
  locale: 'en',
  business_name: null,
  email_reply_to: null,
  email_notices: [...CUSTOMER_NOTICES],
};

export const settingsChange = settings.partial();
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
    const current = await lock(tx.sql, tenants, ctx.tenant.id);
    const tenant = { ...current, settings: { ...current.settings, ...change } };
    await tx.sql.update(tenants).set({ settings: tenant.settings }).where(eq(tenants.id, tenant.id));
    tx.audit('settings.updated', { tenantId: tenant.id, subject: presentSettings(tenant), detail: change });
    return tenant;
  });
}
