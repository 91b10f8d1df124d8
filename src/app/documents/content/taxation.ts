import { ONE, parseDecimal } from '../../../domain/invoicing/arithmetic';
import { memberStateOf, plainTaxId, type Address } from '../../../domain/invoicing/parties';
import { exponentOf, roundHalfUp, type Money } from '../../../domain/money';
import type { Entry } from './entries';
import type { Paper } from './paper';

/** EN 16931's: standard, zero-rated, exempt, reverse charge, and outside the scope of VAT. */
export type Category = 'S' | 'Z' | 'E' | 'AE' | 'O';

const UNTAXED = { taxable: 'O', exempt: 'E', reverse_charge: 'AE' } as const;

export function categoryOf({ taxes: [rate] }: Entry, { taxStatus }: Paper): Category {
  if (!rate) return UNTAXED[taxStatus];
  return rate.percent > 0 ? 'S' : 'Z';
}

export const categoriesOf = (paper: Paper): Set<Category> =>
  new Set(paper.entries.map((entry) => categoryOf(entry, paper)));

/** Why no tax is charged. */
export function groundOf(category: Category, { voice: { words } }: Paper): string | undefined {
  return { S: undefined, Z: undefined, E: words.exempt, AE: words.reverseCharge, O: words.outsideScope }[
    category
  ];
}

/** The tax in the seller's own currency, where that is another one and its rate was known. */
export function nationalTaxOf({ tax, currency, letterhead }: Paper): (Money & { rate: string }) | undefined {
  const { exchangeRate: rate, seller } = letterhead;
  const national = seller.tax_currency;
  if (!national || !rate || national === currency || tax === 0) return undefined;
  const unitOf = (code: string) => 10n ** BigInt(exponentOf(code));
  const amount = roundHalfUp(BigInt(tax) * parseDecimal(rate) * unitOf(national), ONE * unitOf(currency));
  return { amount, currency: national, rate };
}

/** A VAT id begins with its country. Any other id is a local tax number. */
export const isVatId = (taxId: string, address: Address | null): boolean =>
  memberStateOf(taxId) !== undefined || plainTaxId(taxId).slice(0, 2) === address?.country;
