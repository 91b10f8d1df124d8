import type { Address } from '../../../domain/invoicing/parties';
import { COUNTRY_CODES } from '../../../platform/input/countries';
import { countryName } from '../words';
import { dropdown, type Option } from './choices';
import { text, type Field } from './fields';

export const COUNTRIES: Option[] = COUNTRY_CODES.map((code) => [code, countryName(code)] as const).sort(
  ([, a], [, b]) => a.localeCompare(b, 'en'),
);

export const addressFields = (address: Address | null | undefined): Field[] => [
  text('address.line1', 'Street', address?.line1, { width: 'half' }),
  text('address.line2', 'Second line', address?.line2, { width: 'half' }),
  text('address.postal_code', 'Postal code', address?.postal_code, { width: 'third' }),
  text('address.city', 'City', address?.city, { width: 'two-thirds' }),
  text('address.region', 'State or region', address?.region, { width: 'half' }),
  dropdown('address.country', 'Country', [['', ''], ...COUNTRIES], address?.country, { width: 'half' }),
];
