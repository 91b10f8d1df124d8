import type { TaxStatus } from './tax';

// Issued documents keep these as JSON, under the names that the API gives them.

export type Address = {
  line1?: string;
  line2?: string;
  city?: string;
  region?: string;
  postal_code?: string;
  /** ISO 3166-1 alpha-2. */
  country: string;
};

export type Seller = {
  name: string;
  address: Address;
  tax_id?: string;
  registration_id?: string;
  email?: string;
  tax_currency?: string;
};

export type Buyer = {
  name: string | null;
  company: string | null;
  email: string | null;
  address: Address | null;
  tax_id: string | null;
  registration_id: string | null;
};

/** All that a document says besides its sums, as it stood on the day of issue. */
export interface Letterhead {
  seller: Seller;
  buyer: Buyer;
  footer: string | null;
  locale: string;
  timeZone: string;
  /** How much of the seller's `tax_currency` one unit of the invoice's currency buys, as a decimal. */
  exchangeRate: string | null;
}

const EU = new Set(
  'AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK'.split(' '),
);

/** People write an id with spaces, dots and dashes. */
export const plainTaxId = (taxId: string): string => taxId.replace(/[\s./-]/g, '').toUpperCase();

/** The member state that issued a VAT id. Northern Ireland's `XI` covers goods only, and so names none. */
export function memberStateOf(taxId: string): string | undefined {
  const prefix = taxId.trim().slice(0, 2).toUpperCase().replace('EL', 'GR');
  return EU.has(prefix) ? prefix : undefined;
}

export const TAX_ID_VERDICTS = ['valid', 'invalid', 'pending'] as const;

interface Taxpayer {
  taxStatus: TaxStatus;
  taxId: string | null;
  taxIdVerdict: (typeof TAX_ID_VERDICTS)[number] | null;
}

/** What the merchant has set, or else reverse charge for a valid VAT id from another state of the seller's EU. */
export function taxStatusOf({ taxStatus, taxId, taxIdVerdict }: Taxpayer, seller: Seller | null): TaxStatus {
  if (taxStatus !== 'taxable' || !seller || !taxId || taxIdVerdict !== 'valid') return taxStatus;
  const [ours, theirs] = [seller.address.country, memberStateOf(taxId)];
  return EU.has(ours) && theirs && theirs !== ours ? 'reverse_charge' : 'taxable';
}
