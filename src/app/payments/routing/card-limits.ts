import { and, eq, placeholder, sql } from 'drizzle-orm';
import { cardKeyOf } from '../../customers/methods';
import type { Sql } from '../../../platform/db/connection';
import { payments, type PaymentMethod } from '../../../platform/db/schema';
import { prepared } from '../../../platform/db/statements';
import { LONGEST_CAP_WINDOW, reachedSchemeCap } from '../../../domain/ladder';
import { after } from '../../../domain/time';
import { conflict, type Problem } from '../../../platform/errors/problems';

const declinesBetween = prepared((db) =>
  db
    .select({ at: payments.closedAt })
    .from(payments)
    .where(
      and(
        eq(payments.cardKey, placeholder('card')),
        sql`${payments.status} = 'failed' and ${payments.failure} ->> 'kind' <> 'rejected'`,
        sql`${payments.closedAt} between ${placeholder('from')} and ${placeholder('to')}`,
      ),
    ),
);

/** Counts the card's declines across subscriptions, one-off payments and providers. */
export async function isOverSchemeCap(db: Sql, method: PaymentMethod, now: Date): Promise<boolean> {
  const declines = await declinesBetween(db).execute({
    card: cardKeyOf(method),
    from: after(now, -LONGEST_CAP_WINDOW),
    to: now,
  });
  return reachedSchemeCap(
    declines.flatMap(({ at }) => at ?? []),
    now,
  );
}

export async function refusalOfCard(db: Sql, method: PaymentMethod, now: Date): Promise<Problem | undefined> {
  if (!(await isOverSchemeCap(db, method, now))) return undefined;
  return conflict(
    'scheme_cap_reached',
    'This card has been declined as often as the card schemes allow. Wait, or use another.',
  );
}
