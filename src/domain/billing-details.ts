/** What a customer tells us of themselves, in the order that a form asks for it. */
export const DETAIL_FIELDS = [
  'email',
  'name',
  'phone',
  'line1',
  'line2',
  'postal_code',
  'city',
  'country',
  'region',
  'company',
  'tax_id',
] as const;

export type DetailField = (typeof DETAIL_FIELDS)[number];

/** As typed. A field that was left out is empty. */
export type BillingDetails = Record<DetailField, string>;

export type DetailFaults = Partial<Record<DetailField, 'missing' | 'invalid'>>;

export const detailsFrom = (valueOf: (name: DetailField) => string | null | undefined): BillingDetails =>
  Object.fromEntries(DETAIL_FIELDS.map((name) => [name, valueOf(name) ?? ''])) as BillingDetails;

/** Undefined unless it is a whole number, as a provider that asks for one wants it. */
export const wholePhoneNumber = (text: string): string | undefined =>
  /^\+?\d{8,15}$/.exec(text.replace(/[\s()./-]/g, ''))?.[0];
