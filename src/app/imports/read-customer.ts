import { TAX_STATUSES } from '../../domain/invoicing/tax';
import { COUNTRY_CODES } from '../../platform/input/countries';
import * as field from '../../platform/input/fields';
import type { Catalog } from './catalog';
import { identifier, ifReadable, isNothing, isYes, optional } from './cells';
import { CellError, essence, type Column, type Row } from './columns';
import { stateIsStatus } from './read-status';
import type { CustomerDetails } from './subscriber';

export function readCustomer(row: Row) {
  const loose = row.cell('customer');
  const looseKind = loose.includes('@') ? 'email' : /\s/.test(loose) ? 'name' : 'external_id';
  const from = (column: Column) => (column === looseKind && !row.cell(column) ? 'customer' : column);
  const email = optional(row, from('email'), field.email);
  const externalId = optional(row, from('external_id'), identifier);
  if (!email && !externalId)
    throw new CellError(loose ? 'customer' : 'email', 'needs an e-mail address or an external_id');
  return { email, externalId, name: optional(row, from('name'), field.shortText) };
}

/** An address bears on money only where there are tax rates. Without any, one that cannot be read is left out. */
export function readDetails(row: Row, { rates }: Catalog): CustomerDetails {
  return {
    company: ifReadable(() => optional(row, 'company', field.shortText)),
    address: rates.length ? readAddress(row) : ifReadable(() => readAddress(row)),
    taxId: isNothing(row.cell('tax_id')) ? undefined : optional(row, 'tax_id', identifier),
    taxStatus: readTaxStatus(row),
  };
}

function readAddress(row: Row) {
  const text = (column: Column) => optional(row, column, field.shortText);
  const parts = {
    line1: text('line1'),
    line2: text('line2'),
    city: text('city'),
    region: text('region') ?? (stateIsStatus(row) ? undefined : text('state')),
    postal_code: optional(row, 'postal_code', identifier.pipe(field.shortText.max(20))),
  };
  if (!row.cell('country') && !Object.values(parts).some(Boolean)) return undefined;
  const country = countriesByName().get(essence(row.cell('country')));
  if (!country) throw new CellError('country', 'is not a country code, such as GB, and it decides the tax');
  // A spreadsheet takes a ZIP code for a number, drops its leading zeros and may set off its thousands.
  if (country === 'US' && /^(\d\d?[,.\s]?)?\d{3}$/.test(parts.postal_code ?? ''))
    parts.postal_code = parts.postal_code?.replace(/\D/, '').padStart(5, '0');
  return { ...parts, country };
}

let countries: Map<string, string> | undefined;

function countriesByName(): Map<string, string> {
  if (countries) return countries;
  const names = new Intl.DisplayNames('en', { type: 'region' });
  const named = COUNTRY_CODES.flatMap((code) =>
    [code, names.of(code) ?? code].map((name) => [essence(name), code] as const),
  );
  return (countries = new Map([...named, ['uk', 'GB'], ['usa', 'US']]));
}

function readTaxStatus(row: Row) {
  const text = row.cell('tax_status');
  if (isNothing(text)) return undefined;
  const status = isYes(text)
    ? 'exempt'
    : TAX_STATUSES.find((each) => essence(each) === essence(text).replace(/^reverse$/, 'reversecharge'));
  if (!status) throw new CellError('tax_status', `is not one of ${TAX_STATUSES.join(', ')}`);
  return status;
}
