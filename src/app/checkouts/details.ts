import { eq, sql } from 'drizzle-orm';
import {
  DETAIL_FIELDS,
  detailsFrom,
  wholePhoneNumber,
  type BillingDetails,
  type DetailFaults,
  type DetailField,
} from '../../domain/billing-details';
import { DAY } from '../../domain/time';
import type { Limit } from '../../platform/db/attempts';
import { theRow, type Sql } from '../../platform/db/connection';
import { taxRates, type Customer, type Tenant } from '../../platform/db/schema';
import { Problem } from '../../platform/errors/problems';
import { customerChange } from '../customers/customers';
import { settingsOf } from '../tenants/settings';

export function detailsOf(customer: Customer | undefined): BillingDetails {
  const { email, name, phone, company, taxId, address } = customer ?? {};
  const known = { email, name, phone, company, tax_id: taxId, ...address };
  return detailsFrom((name) => known[name]);
}

/** The details as the API takes them. */
export function changeOf({ email, name, phone, company, tax_id, ...place }: BillingDetails) {
  const given = Object.entries(place).filter(([, value]) => value);
  return {
    email: email || null,
    name: name || null,
    phone: wholePhoneNumber(phone) ?? (phone || null),
    company: company || null,
    tax_id: tax_id || null,
    address: given.length ? Object.fromEntries(given) : null,
  };
}

/** No more than an invoice needs, and its tax cannot be worked out without. */
export async function requiredDetails(db: Sql, tenant: Tenant, country: string): Promise<DetailField[]> {
  const here = sql`${taxRates.country} = ${country.toUpperCase()}`;
  const { taxed, byRegion, byPostalCode } = theRow(
    await db
      .select({
        taxed: sql<boolean>`count(*) > 0`,
        byRegion: sql<boolean | null>`bool_or(${here} and ${taxRates.region} is not null)`,
        byPostalCode: sql<boolean | null>`bool_or(${here} and ${taxRates.postalCode} is not null)`,
      })
      .from(taxRates)
      .where(eq(taxRates.tenantId, tenant.id)),
  );
  const { seller } = settingsOf(tenant);
  const wanted = {
    email: true,
    name: seller,
    country: seller ?? taxed,
    region: byRegion,
    postal_code: byPostalCode,
  };
  return DETAIL_FIELDS.filter((name) => Reflect.get(wanted, name));
}

export function faultsIn(details: BillingDetails, required: DetailField[]): DetailFaults {
  const { error } = customerChange.safeParse(changeOf(details));
  const refused = new Set(error?.issues.map(({ path }) => path.at(-1)));
  if (required.includes('phone') && !wholePhoneNumber(details.phone)) refused.add('phone');
  const faulty = DETAIL_FIELDS.filter(
    (name) => refused.has(name) || (required.includes(name) && !details[name]),
  );
  return Object.fromEntries(faulty.map((name) => [name, details[name] ? 'invalid' : 'missing']));
}

export const hasFaults = (faults: object): boolean => Object.keys(faults).length > 0;

/** Each new id is a call to VIES in the merchant's name. */
export const TAX_ID_ATTEMPTS: Limit = { name: 'tax_id', most: 20, window: DAY };

export const tooManyAttempts = (): Problem =>
  new Problem(429, 'too_many_attempts', 'There have been too many attempts.');
