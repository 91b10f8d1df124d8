import { costOf } from '../../domain/invoicing/pricing';
import { describeMoney, exponentOf, MAX_AMOUNT, type Money } from '../../domain/money';
import type { Price } from '../../platform/db/schema';
import * as field from '../../platform/input/fields';
import { priceColumnOf, readMoney } from './amounts';
import type { Catalog } from './catalog';
import { optional, readCount, readYesOrNo } from './cells';
import { CellError, type Row } from './columns';
import type { PlanEvidence } from './plans';
import type { Style } from './style';
import type { Subscriber } from './subscriber';

type Evidence = Style & { plans: PlanEvidence };
type Bought = Pick<Subscriber, 'planId' | 'amount' | 'currency' | 'line'>;

/** A `price_id` that is not ours is the old system's, and is passed over where the row has its own amount. */
export function catalogPriceOf(row: Row, { prices }: Catalog): Price | undefined {
  const price = prices.get(row.cell('price_id'));
  const refuse = (message: string) => new CellError('price_id', message);
  if (!price && row.cell('price_id') && !priceColumnOf(row)) throw refuse('is not one of your prices');
  if (price && !price.frequency) throw refuse('is billed once, and a subscription needs a frequency');
  if (price?.meter) throw refuse('is metered: import the fixed price, then add this one with a change');
  return price;
}

export function readPrice(row: Row, price: Price | undefined, evidence: Evidence): Bought {
  const { format } = evidence.sheet;
  if (evidence.plans.hasSeveralItems(row))
    throw new CellError(
      'subscription_id',
      'stands on several rows: make one row of its items, with their sum',
    );
  if (format?.needs.includes('quantity') && evidence.sheet.layout.has('quantity') && !row.cell('quantity'))
    throw new CellError('quantity', 'is empty, as for a price that is billed by use or for several items');
  const multiplies = format || price || row.cell('unit_amount');
  const quantity = (multiplies ? readCount(row, 'quantity') : undefined) ?? 1;
  const bought = price ? fromCatalog(row, price, quantity, evidence) : fromCells(row, quantity, evidence);
  if (bought.amount > MAX_AMOUNT) throw new CellError('quantity', 'makes the sum too large');
  return bought;
}

function fromCatalog(row: Row, price: Price, quantity: number, { amounts, options }: Evidence): Bought {
  const { planId, currency, pricing } = price;
  const amount = costOf(pricing, quantity);
  const column = priceColumnOf(row);
  const given = column && readMoney(row, column, amounts, { ...options, currency });
  const named = given?.currency ?? row.cell('currency').toUpperCase();
  if (named && named !== currency)
    throw new CellError('currency', `is not that of the row's price, which is ${currency}`);
  if (given && given.amount !== amount && given.amount * quantity !== amount)
    throw new CellError(
      column,
      `is not what the row's price comes to, ${describeMoney({ amount, currency })}`,
    );
  if ((readYesOrNo(row, 'tax_inclusive') ?? price.taxInclusive) !== price.taxInclusive)
    throw new CellError('tax_inclusive', "is not as the row's price has it");
  return { planId, amount, currency, line: { price, quantity } };
}

function fromCells(row: Row, quantity: number, evidence: Evidence): Bought {
  const planId = optional(row, 'plan_id', field.shortText) ?? 'imported';
  const column = priceColumnOf(row) ?? (evidence.sheet.layout.has('unit_amount') ? 'unit_amount' : 'amount');
  const money = readMoney(row, column, evidence.amounts, evidence.options);
  if (money.amount === 0) throw new CellError(column, 'is zero');
  const unit = column === 'unit_amount' ? money.amount : unitAmountOf(row, money, quantity, evidence);
  if (unit && quantity === 0) throw new CellError('quantity', 'is zero');

  // Only a price of the catalogue has a quantity, or tax inside it.
  const taxInclusive = readYesOrNo(row, 'tax_inclusive') ?? false;
  if (!unit && !taxInclusive) return { planId, ...money };
  const pricing = { model: 'per_unit', unitAmount: String(unit ?? money.amount) } as const;
  const name = optional(row, 'plan_title', field.shortText) ?? planId;
  const line = { price: { name, pricing, taxCode: null, taxInclusive }, quantity: unit ? quantity : 1 };
  return { planId, currency: money.currency, amount: costOf(pricing, line.quantity), line };
}

/** For a row with an `amount`. Undefined: that is the whole sum, and is billed as one. */
function unitAmountOf(row: Row, { amount, currency }: Money, quantity: number, evidence: Evidence) {
  const { sheet, amounts, options, plans } = evidence;
  if (sheet.format?.rowPerItem && !row.cell('unit_amount')) {
    if (quantity <= 1 || plans.basis === 'unit') return amount;
    if (plans.basis === 'total') return amount % quantity ? undefined : amount / quantity;
    throw new CellError(
      'amount',
      'may be for one unit or for all, and no other row of the file shows which: give unit_amount',
    );
  }
  if (!row.cell('unit_amount')) return undefined;
  const unit = readMoney(row, 'unit_amount', amounts, options).amount;
  if (unit * quantity === amount) return sheet.format && unit;
  if (sheet.format?.rowPerItem && unit === amount) return unit;
  // Beside an amount in major units, many systems keep this one in minor units.
  if (!sheet.format && unit * quantity === amount * 10 ** exponentOf(currency)) return undefined;
  throw new CellError('amount', 'is not the unit amount times the quantity: correct one, or empty the other');
}
