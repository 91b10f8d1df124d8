import { essence } from '../columns';
import { chargebee } from './chargebee';
import type { Format } from './format';
import { recurly } from './recurly';
import { stripe } from './stripe';
import { woocommerce } from './woocommerce';

export const FORMATS = [stripe, woocommerce, recurly, chargebee];

const ENOUGH_MARKS = 3;

/** Stripe's users choose their columns, so the one that none can leave out is enough there. */
export function formatOf(header: string[]): Format | undefined {
  const names = new Set(header.map(essence));
  const has = (name = '') => names.has(essence(name));
  return (
    FORMATS.find(({ marks }) => marks.filter(has).length >= ENOUGH_MARKS) ??
    (has(stripe.columns.paid_through) ? stripe : undefined)
  );
}
