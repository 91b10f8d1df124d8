import type { Address } from '../../../domain/invoicing/parties';
import * as field from '../../../platform/input/fields';
import { countryName } from '../words';
import { dropdown, text, type Field, type Option } from './fields';

const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

/** Intl also names codes that were withdrawn, by their successors' names. */
const isCurrent = (code: string) => new Intl.Locale('en', { region: code }).region === code;

export const COUNTRIES: Option[] = LETTERS.flatMap((first) => LETTERS.map((second) => first + second))
  .filter((code) => field.country.safeParse(code).success && isCurrent(code))
  .map((code) => [code, countryName(code)] as const)
  .sort(([, a], [, b]) => a.localeCompare(b, 'en'));

export const addressFields = (address: Address | null | undefined): Field[] => [
  text('address.line1', 'Street', address?.line1, { width: 'half' }),
  text('address.line2', 'Second line', address?.line2, { width: 'half' }),
  text('address.postal_code', 'Postal code', address?.postal_code, { width: 'third' }),
  text('address.city', 'City', address?.city, { width: 'two-thirds' }),
  text('address.region', 'State or region', address?.region, { width: 'half' }),
  dropdown('address.country', 'Country', [['', ''], ...COUNTRIES], address?.country, { width: 'half' }),
];
