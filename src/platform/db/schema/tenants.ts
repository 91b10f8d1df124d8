import { sql } from 'drizzle-orm';
import {
  boolean,
  index,
  integer,
  jsonb,
  pgTable,
  text,
  timestamp,
  uniqueIndex,
  uuid,
} from 'drizzle-orm/pg-core';
import type { JsonObject } from '../../../domain/json';
import { ROLES } from '../../../domain/roles';
import { identity, instant, updatedAt } from './columns';

export const tenants = pgTable('tenants', {
  ...identity(),
  name: text().notNull(),
  live: boolean().notNull(),
  /** Only what the tenant has set; the defaults live in code. */
  settings: jsonb().$type<JsonObject>().notNull().default({}),
  /** Signs the links to its invoices. It is not of the key ring, so that the links outlive a rotation. */
  linkSecret: uuid().notNull().defaultRandom(),
});

export const owned = () => ({
  ...identity(),
  updatedAt: updatedAt(),
  tenantId: text()
    .notNull()
    .references(() => tenants.id),
});

export const apiKeys = pgTable(
  'api_keys',
  {
    ...owned(),
    hash: text().notNull().unique(),
    last4: text().notNull(),
    role: text({ enum: ROLES }).notNull().default('admin'),
    expiresAt: instant(),
  },
  (t) => [index().on(t.tenantId, t.seq)],
);

/** What a provider or a vault last said is wrong with the account. */
export interface AccountRefusal {
  of: 'credentials' | 'configuration';
  code: string;
  message: string;
}

const account = () => ({
  ...owned(),
  provider: text().notNull(),
  sealedCredentials: text().notNull(),
  live: boolean().notNull(),
  isDefault: boolean().notNull().default(false),
  refusal: jsonb().$type<AccountRefusal>(),
});

export const pspAccounts = pgTable('psp_accounts', { ...account(), chargesPerSecond: integer() }, (t) => [
  index().on(t.tenantId, t.seq),
  uniqueIndex('one_default_psp_account')
    .on(t.tenantId)
    .where(sql`${t.isDefault}`),
]);

export const vaultAccounts = pgTable('vault_accounts', account(), (t) => [
  index().on(t.tenantId, t.seq),
  uniqueIndex('one_default_vault_account')
    .on(t.tenantId)
    .where(sql`${t.isDefault}`),
]);

/** An account's circuit breaker and rate limit. Apart from the account, as every charge writes here. */
export const pspGates = pgTable('psp_gates', {
  accountId: text()
    .primaryKey()
    .references(() => pspAccounts.id),
  failures: integer().notNull().default(0),
  openUntil: instant(),
  /** While its credentials are refused: when the next renewal may try them. */
  nextTryAt: instant(),
  nextSlotAt: timestamp({ withTimezone: true }).notNull().defaultNow(),
});

export type Tenant = typeof tenants.$inferSelect;
export type ApiKey = typeof apiKeys.$inferSelect;
export type PspAccount = typeof pspAccounts.$inferSelect;
export type VaultAccount = typeof vaultAccounts.$inferSelect;
