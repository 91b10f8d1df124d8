import { getTableName } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import type { PgColumn } from 'drizzle-orm/pg-core';
import {
  idempotencyKeys,
  inboundWebhooks,
  pspAccounts,
  vaultAccounts,
  webhookEndpoints,
} from '../../platform/db/schema';

export interface SealedColumn {
  column: PgColumn;
  /** What each value was sealed for: the second argument of `KeyRing.seal`. */
  owner: PgColumn;
  primaryKey: PgColumn[];
  /** It grows with traffic, so it is too large to read at every start. */
  large?: true;
}

const ownedByItsRow = (column: PgColumn, id: PgColumn) => ({ column, owner: id, primaryKey: [id] });

/** Everything that is stored encrypted. A test holds this list to the schema. */
export const SEALED_COLUMNS: SealedColumn[] = [
  ownedByItsRow(pspAccounts.sealedCredentials, pspAccounts.id),
  ownedByItsRow(vaultAccounts.sealedCredentials, vaultAccounts.id),
  ownedByItsRow(webhookEndpoints.sealedSecret, webhookEndpoints.id),
  ownedByItsRow(webhookEndpoints.sealedPreviousSecret, webhookEndpoints.id),
  {
    column: idempotencyKeys.sealedAnswer,
    owner: idempotencyKeys.tenantId,
    primaryKey: [idempotencyKeys.tenantId, idempotencyKeys.key],
    large: true,
  },
  {
    column: inboundWebhooks.sealedBody,
    owner: inboundWebhooks.accountId,
    primaryKey: [inboundWebhooks.id],
    large: true,
  },
];

export const nameOf = ({ column }: SealedColumn): string =>
  `${getTableName(column.table)}.${toSnakeCase(column.name)}`;
