import { and, eq, sql } from 'drizzle-orm';
import type { TenantContext } from '../../platform/context/context';
import {
  CUSTOMER_NOTICES,
  members,
  prices,
  pspAccounts,
  inboundWebhooks,
  taxRates,
  webhookEndpoints,
  type CustomerNotice,
} from '../../platform/db/schema';
import { settingsOf } from '../tenants/settings';

/** What the go-live page judges. It asks no provider and no mail server. */
export async function readiness({ db, tenant, config }: TenantContext) {
  const settings = settingsOf(tenant);
  const own = (
    table: typeof members | typeof prices | typeof taxRates | typeof webhookEndpoints | typeof pspAccounts,
  ) => eq(table.tenantId, tenant.id);
  const [accounts, admins, onSale, rates, endpoints] = await Promise.all([
    db.select().from(pspAccounts).where(own(pspAccounts)).orderBy(pspAccounts.seq),
    db.$count(members, and(own(members), eq(members.role, 'admin'))),
    db.$count(prices, and(own(prices), eq(prices.active, true))),
    db.$count(taxRates, own(taxRates)),
    db.$count(webhookEndpoints, and(own(webhookEndpoints), eq(webhookEndpoints.enabled, true))),
  ]);
  const isHeardFrom = async (id: string) =>
    (
      await db
        .select({ one: sql`1` })
        .from(inboundWebhooks)
        .where(eq(inboundWebhooks.accountId, id))
        .limit(1)
    ).length > 0;
  const isOff = (notice: CustomerNotice) =>
    notice !== 'portal_link' && !settings.email_notices.includes(notice);
  return {
    settings,
    accounts: await Promise.all(
      accounts.map(async (account) => ({ ...account, isHeardFrom: await isHeardFrom(account.id) })),
    ),
    admins,
    onSale,
    rates,
    endpoints,
    noticesOff: CUSTOMER_NOTICES.filter(isOff),
    /** Providers whose calls go to another address than their own. */
    diverted: Object.keys(config.providerUrls).filter((name) => config.providerUrls[name]),
  };
}

export type Readiness = Awaited<ReturnType<typeof readiness>>;
