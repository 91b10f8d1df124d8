import { and, desc, eq, exists, type SQL } from 'drizzle-orm';
import { HOUR } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { mayAttempt, type Limit } from '../../platform/db/attempts';
import { customers, subscriptions, type Customer } from '../../platform/db/schema';
import { hasEmail } from '../customers/by-email';
import { mailSignInLink } from '../deliveries/portal-link';
import { HAS_BEGUN } from './account';
/** So that the page cannot be used to fill someone's inbox. */
const LINKS_BY_MAIL: Limit = { name: 'portal_link', most: 3, window: HOUR };

/** Each purchase at a checkout that names nobody makes a customer, so several can share an address. */
const MOST_CUSTOMERS = 5;

/** Returns at once, so that neither the answer nor its timing tells whether the address is known. */
export function requestLink(ctx: TenantContext, address: string): void {
  void ctx.background.run('mail a link to the portal', async () => {
    for (const customer of await customersAt(ctx, address)) {
      if (!(await mayAttempt(ctx.db, LINKS_BY_MAIL, customer.id))) continue;
      await transact(ctx, async (tx) => mailSignInLink(tx, customer));
    }
  });
}

/** The newest of those who have subscribed, or else the newest one. */
async function customersAt({ db, tenant }: TenantContext, address: string): Promise<Customer[]> {
  const theirs = db
    .select()
    .from(subscriptions)
    .where(and(eq(subscriptions.customerId, customers.id), HAS_BEGUN));
  const newest = (count: number, condition?: SQL) =>
    db
      .select()
      .from(customers)
      .where(and(eq(customers.tenantId, tenant.id), hasEmail(address), condition))
      .orderBy(desc(customers.seq))
      .limit(count);
  const subscribers = await newest(MOST_CUSTOMERS, exists(theirs));
  return subscribers.length > 0 ? subscribers : newest(1);
}
