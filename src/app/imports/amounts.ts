import { exponentOf, fromDecimal, isCurrency, MAX_AMOUNT, type Money } from '../../domain/money';
import { CellError, type Row } from './columns';
import { ambiguous, type ImportOptions } from './options';

type Mark = NonNullable<ImportOptions['decimal_mark']>;

export interface AmountStyle {
  unit: NonNullable<ImportOptions['amount_unit']>;
  mark: Mark | undefined;
}

const GRAMMARS: Record<Mark, RegExp> = {
  point: /^(\d*|[1-9]\d{0,2}(?:[, '’]\d{2,3})*[, '’]\d{3})(?:\.(\d+))?$/,
  comma: /^(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d+))?$/,
};
const MARKS = ['point', 'comma'] as const;
const SIGNS: Record<string, string> = { '€': 'EUR', '£': 'GBP', '₹': 'INR' };
const LONGEST_AMOUNT = 100;
const LABELLED = /^(\p{Sc}|[a-z]{3})? ?([\d.,][\d.,'’ ]*?) ?(\p{Sc}|[a-z]{3})?$/iu;

type AmountColumn = 'amount' | 'amount_minor' | 'unit_amount' | 'next_amount';

/** The column that says what the row costs. */
export const priceColumnOf = (row: Row): AmountColumn | undefined =>
  (['amount_minor', 'amount', 'unit_amount'] as const).find((column) => row.cell(column));

/** The number as a plain decimal, by each decimal mark that makes sense of it, and the currency beside it. */
function dissect(row: Row, column = priceColumnOf(row) ?? 'amount') {
  const text = row.cell(column).normalize('NFKC');
  const [, before, number = '', after] = (text.length <= LONGEST_AMOUNT && LABELLED.exec(text)) || [];
  const readings = MARKS.flatMap((mark) => {
    const [matched, whole = '', fraction] = GRAMMARS[mark].exec(number) ?? [];
    return matched
      ? [{ mark, decimal: (whole.replace(/\D/g, '') || '0') + (fraction ? `.${fraction}` : '') }]
      : [];
  });
  const label = (before ?? after)?.toUpperCase();
  return { text, number, readings, label, labelled: label && (label.length === 3 ? label : SIGNS[label]) };
}

const currencyOf = (row: Row, labelled: string | undefined, options: Pick<ImportOptions, 'currency'>) =>
  (SIGNS[row.cell('currency')] ?? row.cell('currency').normalize('NFKC').toUpperCase()) ||
  labelled ||
  options.currency;

interface Example {
  line: number;
  text: string;
  value: number;
}

/** A yearly price is about 12 times a monthly one; the same price in cents is 100 times. */
const PLAUSIBLE_SPREAD = 25;

/** Gathers what a whole file shows about how its amounts are written. */
export class AmountEvidence {
  private readonly marks = new Set<Mark>();
  private twoWays?: Example;
  private largestBare?: Example;
  private largestMajor = 0;

  constructor(private readonly options: ImportOptions) {}

  see(row: Row): void {
    const { text, number, readings, label, labelled } = dissect(row);
    const [first, second] = readings;
    if (!first) return;
    const example = { line: row.line, text, value: Number(first.decimal) };
    if (!second) this.marks.add(first.mark);
    else if (first.decimal !== second.decimal) this.twoWays ??= example;

    const currency = currencyOf(row, labelled, this.options) ?? '';
    if (row.cell('amount_minor') || !isCurrency(currency) || exponentOf(currency) === 0) return;
    if (/[.,]/.test(number) && readings.length === 2 && exponentOf(currency) < 3) {
      // Three digits after the mark can only be thousands here, which says nothing about the unit.
      example.value *= 1000;
    } else if (label?.length === 1 || first.decimal.includes('.')) {
      this.largestMajor = Math.max(this.largestMajor, example.value);
      return;
    }
    if (example.value > (this.largestBare?.value ?? 0)) this.largestBare = example;
  }

  /** `known`: the unit that the file's format always has. */
  settle(known?: AmountStyle['unit']): AmountStyle {
    const { decimal_mark: mark, amount_unit: unit } = this.options;
    return { mark: mark ?? this.mark(), unit: unit ?? known ?? this.unit() };
  }

  private mark(): Mark | undefined {
    const { twoWays, marks, options } = this;
    if (!twoWays || marks.size === 1) return marks.size === 1 ? [...marks][0] : undefined;
    throw ambiguous(
      `Line ${twoWays.line}: the mark in the amount "${twoWays.text}" could set off decimals or thousands. ` +
        `Name the decimal mark with ${options.spell('decimal_mark', 'point')} or ${options.spell('decimal_mark', 'comma')}.`,
      'decimal_mark',
    );
  }

  /** Spreadsheets write 10.00 as 10, so whole numbers among decimals are major units, unless they dwarf them. */
  private unit(): AmountStyle['unit'] {
    const { largestBare: bare, options } = this;
    if (!bare || bare.value <= this.largestMajor * PLAUSIBLE_SPREAD) return 'major';
    throw ambiguous(
      `Line ${bare.line}: the amount "${bare.text}" could be in major units (such as euros) or minor units (cents). ` +
        `Say which with ${options.spell('amount_unit', 'major')} or ${options.spell('amount_unit', 'minor')}.`,
      'amount_unit',
    );
  }
}

/** The row's price in the unit that it is written in, for comparing rows before the file's style is settled. */
export const roughAmountOf = (row: Row): number => Number(dissect(row).readings[0]?.decimal);

export function readMoney(
  row: Row,
  column: AmountColumn,
  style: AmountStyle,
  options: Pick<ImportOptions, 'currency' | 'spell'>,
): Money {
  const { text, readings, labelled } = dissect(row, column);
  if (!text) throw new CellError(column, 'is empty');
  const { decimal } = readings.find(({ mark }) => mark === (style.mark ?? mark)) ?? {};
  if (!decimal)
    throw new CellError(
      column,
      `is not a positive amount, such as ${style.mark === 'comma' ? '9,99' : '9.99'}`,
    );

  const currency = currencyOf(row, labelled, options);
  if (!currency)
    throw new CellError('currency', `is missing: add it, or use ${options.spell('currency', 'CODE')}`);
  if (!isCurrency(currency)) throw new CellError('currency', 'is not an ISO 4217 currency, such as EUR');
  if (labelled && labelled !== currency)
    throw new CellError(column, `is not in the row's currency, ${currency}`);

  const inMinorUnits = column === 'amount_minor' || style.unit === 'minor';
  if (Number(decimal) > MAX_AMOUNT) throw new CellError(column, 'is too large');
  const amount = fromDecimal(decimal, inMinorUnits ? 0 : exponentOf(currency));
  if (amount === undefined)
    throw new CellError(
      column,
      inMinorUnits ? 'is in minor units, yet has decimals' : `has more decimals than ${currency}`,
    );
  if (amount > MAX_AMOUNT) throw new CellError(column, 'is too large');
  return { amount, currency };
}
