import { sql } from 'drizzle-orm';
import { boolean, index, integer, jsonb, numeric, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import { FREQUENCIES } from '../../../domain/calendar';
import { COUPON_DURATIONS } from '../../../domain/invoicing/coupon';
import type { Pricing } from '../../../domain/invoicing/pricing';
import { instant, metadata, minorUnits, updatedAt } from './columns';
import { owned } from './tenants';

const percent = () => numeric({ precision: 7, scale: 4, mode: 'number' });

/** Only a price's name, `active` and metadata ever change. */
export const prices = pgTable(
  'prices',
  {
    ...owned(),
    updatedAt: updatedAt(),
    planId: text().notNull(),
    name: text().notNull(),
    currency: text().notNull(),
    /** Null: it is billed once. */
    frequency: text({ enum: FREQUENCIES }),
    interval: integer().notNull(),
    pricing: jsonb().$type<Pricing>().notNull(),
    meter: text(),
    taxCode: text(),
    taxInclusive: boolean().notNull(),
    active: boolean().notNull().default(true),
    metadata: metadata(),
  },
  (t) => [index().on(t.tenantId, t.seq)],
);

export const coupons = pgTable(
  'coupons',
  {
    ...owned(),
    updatedAt: updatedAt(),
    code: text().notNull(),
    percentOff: percent(),
    amountOff: minorUnits(),
    currency: text(),
    duration: text({ enum: COUPON_DURATIONS }).notNull(),
    months: integer(),
    prices: jsonb().$type<string[]>(),
    maxRedemptions: integer(),
    timesRedeemed: integer().notNull().default(0),
    redeemBy: instant(),
    active: boolean().notNull().default(true),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    uniqueIndex('one_coupon_per_code').on(t.tenantId, sql`lower(${t.code})`),
  ],
);

export const taxRates = pgTable(
  'tax_rates',
  {
    ...owned(),
    updatedAt: updatedAt(),
    name: text().notNull(),
    percent: percent().notNull(),
    country: text().notNull(),
    region: text(),
    postalCode: text(),
    taxCode: text(),
    startsAt: instant(),
    endsAt: instant(),
  },
  (t) => [index().on(t.tenantId, t.seq), index().on(t.tenantId, t.country)],
);

export const AGGREGATIONS = ['sum', 'count', 'max', 'last', 'unique'] as const;

export const meters = pgTable(
  'meters',
  {
    ...owned(),
    updatedAt: updatedAt(),
    code: text().notNull(),
    name: text().notNull(),
    aggregation: text({ enum: AGGREGATIONS }).notNull(),
  },
  (t) => [index().on(t.tenantId, t.seq), uniqueIndex('one_meter_per_code').on(t.tenantId, t.code)],
);

export type Price = typeof prices.$inferSelect;
export type Coupon = typeof coupons.$inferSelect;
export type TaxRate = typeof taxRates.$inferSelect;
export type Meter = typeof meters.$inferSelect;
