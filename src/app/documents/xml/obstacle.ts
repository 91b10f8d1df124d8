import { exponentOf } from '../../../domain/money';
import type { Paper } from '../content/paper';
import { categoriesOf, isVatId } from '../content/taxation';

/** Why EN 16931 cannot hold the document, if it cannot. */
export function obstacleTo(paper: Paper): string | undefined {
  const { seller, buyer } = paper.letterhead;
  const categories = categoriesOf(paper);
  const buyerHasId = buyer.registration_id || (buyer.tax_id && isVatId(buyer.tax_id, buyer.address));

  if (exponentOf(paper.currency) > 2) return `${paper.currency} has more than two decimals`;
  if (paper.entries.some(({ taxes }) => taxes.length > 1)) return 'a line has more than one tax rate';
  if (categories.has('O') && categories.size > 1) return 'some lines have a tax rate and some have none';
  if (!buyer.company && !buyer.name) return 'the customer had no name or company when it was issued';
  if (!buyer.address) return 'the customer had no address when it was issued';
  if (!categories.has('O') && !seller.tax_id) return 'the seller had no tax_id when it was issued';
  if (categories.has('AE') && !buyerHasId)
    return 'it is reverse-charged, and the customer had no VAT id or registration_id when it was issued';
  return undefined;
}
