import { and, eq, placeholder, sql, type SQLWrapper } from 'drizzle-orm';
import { z } from 'zod';
import { taxStatusOf, type Seller } from '../../domain/invoicing/parties';
import type { TaxSituation } from '../../domain/invoicing/tax';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { taxRates, type Customer, type TaxRate } from '../../platform/db/schema';
import { amongIds, insertRow, prepared } from '../../platform/db/statements';
import { invalid } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { changeEntry } from './entries';

export const newTaxRate = z.strictObject({
  name: z.string().min(1).max(60).describe('Of the rates with one name, only the most specific applies.'),
  percent: field.percent,
  country: field.country,
  region: field.shortText.optional(),
  postal_code: z.string().min(1).max(20).optional(),
  tax_code: field.shortText.optional().describe('Only for lines with this code.'),
  starts_at: field.instant.optional(),
  ends_at: field.instant.optional().describe('Exclusive.'),
});

export const taxRateChange = z.strictObject({ ends_at: field.instant.nullable() });

export const taxRateResource = field.resource('tax_rate', {
  name: z.string(),
  percent: z.number(),
  country: z.string(),
  region: z.string().nullable(),
  postal_code: z.string().nullable(),
  tax_code: z.string().nullable(),
  starts_at: field.timestamp.nullable(),
  ends_at: field.timestamp.nullable(),
});

export const presentTaxRate = (rate: TaxRate): z.infer<typeof taxRateResource> => ({
  object: 'tax_rate',
  ...field.heading(rate),
  name: rate.name,
  percent: rate.percent,
  country: rate.country,
  region: rate.region,
  postal_code: rate.postalCode,
  tax_code: rate.taxCode,
  starts_at: field.isoOrNull(rate.startsAt),
  ends_at: field.isoOrNull(rate.endsAt),
});

function checkDates(startsAt?: Date | null, endsAt?: Date | null): void {
  if (startsAt && endsAt && endsAt <= startsAt)
    throw invalid('end_before_start', 'ends_at must come after starts_at.', 'ends_at');
}

export function createTaxRate(ctx: TenantContext, input: z.infer<typeof newTaxRate>): Promise<TaxRate> {
  const { postal_code: postalCode, tax_code: taxCode, starts_at: startsAt, ends_at: endsAt, ...rest } = input;
  const tenantId = ctx.tenant.id;
  checkDates(startsAt, endsAt);
  return transact(ctx, async (tx) => {
    const rate = await insertRow(tx.sql, taxRates, {
      ...rest,
      id: newId('txr'),
      tenantId,
      postalCode,
      taxCode,
      startsAt,
      endsAt,
    });
    tx.audit('tax_rate.created', { tenantId, subject: presentTaxRate(rate) });
    return rate;
  });
}

export async function endTaxRate(ctx: TenantContext, id: string, endsAt: Date | null): Promise<TaxRate> {
  checkDates((await findOwned(ctx.db, taxRates, ctx.tenant.id, id)).startsAt, endsAt);
  return changeEntry(ctx, taxRates, id, { endsAt }, presentTaxRate);
}

/** Regions and postal codes match in any case, with or without spaces and hyphens. */
const plain = (text: SQLWrapper) => sql`upper(translate(${text}, ' -', ''))`;
const fits = (column: SQLWrapper, name: string) =>
  sql`(${column} is null or ${plain(column)} = ${plain(placeholder(name))})`;

const ratesAt = prepared((db) =>
  db
    .select()
    .from(taxRates)
    .where(
      and(
        eq(taxRates.tenantId, placeholder('tenantId')),
        eq(taxRates.country, placeholder('country')),
        fits(taxRates.region, 'region'),
        fits(taxRates.postalCode, 'postal_code'),
      ),
    )
    .orderBy(taxRates.seq),
);
const ratesWithIds = prepared((db) =>
  db.select().from(taxRates).where(amongIds(taxRates)).orderBy(taxRates.seq),
);

export type Taxpayer = Pick<Customer, 'tenantId' | 'address' | 'taxId' | 'taxIdVerdict' | 'taxStatus'>;

/** The rates that are named, or else those that fit the buyer's address. */
export async function taxSituationOf(
  db: Sql,
  buyer: Taxpayer,
  seller: Seller | null,
  ids?: string[] | null,
): Promise<TaxSituation> {
  const { tenantId, address } = buyer;
  const status = taxStatusOf(buyer, seller);
  if (ids) return { status, rates: await ratesWithIds(db).execute({ ids }) };
  if (!address) return { status, rates: [] };
  return {
    status,
    rates: await ratesAt(db).execute({ tenantId, region: null, postal_code: null, ...address }),
  };
}
