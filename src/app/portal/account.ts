import { and, desc, eq, isNotNull, isNull, notInArray, or, sql } from 'drizzle-orm';
import type { Quantity } from '../../domain/invoicing/pricing';
import { willRenew } from '../../domain/invoicing/renewal';
import { isOver } from '../../domain/subscription';
import type { TenantContext } from '../../platform/context/context';
import type { Sql } from '../../platform/db/connection';
import {
  items,
  paymentMethods,
  subscriptions,
  type Customer,
  type PaymentMethod,
  type Price,
  type Subscription,
} from '../../platform/db/schema';
import { nextInvoice } from '../subscriptions/billing/next-invoice';
import { offerFor, type Offer } from '../subscriptions/pay-link/pay-offer';
import { readSubscription } from '../subscriptions/record/locked-subscription';
import { periodNow, readingsIn } from '../usage/running';
import { abilitiesOf, type Abilities } from './abilities';
import { offeredPrices } from './choices';

/** One subscription as its customer sees it. */
export interface Standing {
  row: Subscription;
  can: Abilities;
  method?: PaymentMethod;
  next?: { start: Date; amount: number };
  owed?: Offer;
  usage: { name: string; quantity: Quantity; amount: number }[];
}

export interface Account {
  /** Those that are live, and then the last few that are over. */
  standings: Standing[];
  methods: PaymentMethod[];
}

const MOST_SHOWN = 25;
const MOST_ENDED = 2;

const hasPaid = sql`exists (select from ${items} where ${items.subscriptionId} = ${subscriptions.id} and ${items.status} = 'succeeded')`;

/** A sign-up that was never paid is no subscription to its customer. */
export const HAS_BEGUN = or(
  notInArray(subscriptions.status, ['incomplete', 'canceled']),
  and(isNotNull(subscriptions.trialEnd), isNotNull(subscriptions.currentPeriodStart)),
  hasPaid,
);

export async function accountOf({ db, tenant }: TenantContext, customer: Customer): Promise<Account> {
  const [rows, methods, offered] = await Promise.all([
    db
      .select({ id: subscriptions.id, status: subscriptions.status, payToken: subscriptions.payToken })
      .from(subscriptions)
      .where(and(eq(subscriptions.customerId, customer.id), HAS_BEGUN))
      .orderBy(isNotNull(subscriptions.endedAt), desc(subscriptions.seq))
      .limit(MOST_SHOWN),
    db
      .select()
      .from(paymentMethods)
      .where(and(eq(paymentMethods.customerId, customer.id), isNull(paymentMethods.removedAt)))
      .orderBy(desc(paymentMethods.seq)),
    offeredPrices(db, tenant),
  ]);
  const matters = (row: (typeof rows)[number]) => !isOver(row.status) || row.payToken !== null;
  const shown = [...rows.filter(matters), ...rows.filter((row) => !matters(row)).slice(0, MOST_ENDED)];
  const standings = [];
  for (const { id } of shown) standings.push(await standingOf(db, id, methods, offered));
  return { standings, methods };
}

async function standingOf(
  db: Sql,
  id: string,
  methods: PaymentMethod[],
  offered: Price[],
): Promise<Standing> {
  const { row, settings, now } = await readSubscription(db, id);
  const can = abilitiesOf(row, settings, offered);
  const next = willRenew(row) ? await nextInvoice(db, row, settings, now) : undefined;
  const readings = await readingsIn(db, row, periodNow(row, now));
  const nameOf = (code: string) => row.lines?.find(({ meter }) => meter === code)?.name ?? code;
  return {
    row,
    can,
    method: methods.find((method) => method.id === row.paymentMethodId),
    next: next && { start: row.nextItemAt, amount: next.amountDue },
    owed: can.pay ? await offerFor(db, row, settings, now) : undefined,
    usage: readings.map((reading) => ({ ...reading, name: nameOf(reading.meter) })),
  };
}
