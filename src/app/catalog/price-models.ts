import { formatDecimal, parseDecimal } from '../../domain/invoicing/arithmetic';
import type { PRICE_MODELS, Pricing, Tier } from '../../domain/invoicing/pricing';
import { invalidField, missingField } from '../../platform/errors/problems';

interface PriceTerms {
  model: (typeof PRICE_MODELS)[number];
  unit_amount?: number | string;
  tiers?: { up_to: number | null; unit_amount?: number | string; flat_amount?: number }[];
  package_size?: number;
  free_units?: number;
}

const FIELDS_BY_MODEL = {
  per_unit: ['unit_amount'],
  graduated: ['tiers'],
  volume: ['tiers'],
  package: ['unit_amount', 'package_size', 'free_units'],
};

const decimal = (amount: number | string) => formatDecimal(parseDecimal(amount));

/** Takes the fields that the model needs, and refuses those of another. */
export function pricingOf(terms: PriceTerms): Pricing {
  const { model } = terms;
  for (const name of ['unit_amount', 'tiers', 'package_size', 'free_units'] as const) {
    if (terms[name] !== undefined && !FIELDS_BY_MODEL[model].includes(name))
      throw invalidField(name, `a ${model} price takes none`);
  }
  const needed = <Name extends keyof PriceTerms>(name: Name) => {
    const value = terms[name];
    if (value === undefined) throw missingField(name, `a ${model} price`);
    return value;
  };
  if (model === 'graduated' || model === 'volume') return { model, tiers: tiersOf(needed('tiers')) };
  const unitAmount = decimal(needed('unit_amount'));
  if (model === 'per_unit') return { model, unitAmount };
  return { model, unitAmount, packageSize: needed('package_size'), freeUnits: terms.free_units ?? 0 };
}

function tiersOf(tiers: NonNullable<PriceTerms['tiers']>): Tier[] {
  return tiers.map(({ up_to: upTo, unit_amount = 0, flat_amount = 0 }, index) => {
    const param = `tiers.${index}.up_to`;
    if ((upTo === null) !== (index === tiers.length - 1))
      throw invalidField(param, 'must be null in the last tier, and only there');
    if (upTo !== null && upTo <= (tiers[index - 1]?.up_to ?? 0))
      throw invalidField(param, 'must be above that of the tier before');
    return { upTo, unitAmount: decimal(unit_amount), flatAmount: flat_amount };
  });
}
