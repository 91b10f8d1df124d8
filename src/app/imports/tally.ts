import type { RowError } from '../../platform/db/schema';
import { CellError } from './columns';
import { errorAt } from './flaws';
import type { Refusal, Verdict } from './match';
import type { Leaver } from './mend';
import type { ImportOptions } from './options';
import { MAX_ERRORS } from './resources';
import type { Style } from './style';
import type { Subscriber } from './subscriber';

/** An export holds everyone who ever left, and they must not crowd out the rows that can be corrected. */
const MAX_ENDED_LISTED = 100;

const REFUSALS: Record<Refusal, (spell: ImportOptions['spell']) => CellError> = {
  long_overdue: (spell) =>
    new CellError(
      'paid_through',
      `is a whole period or more in the past: correct it, or use ${spell('allow_overdue')} to bill the missed periods`,
    ),
  ended: () => new CellError('paid_through', 'has passed, and so has its end: it is not billed'),
  other_clock: (spell) =>
    new CellError(
      'customer',
      `exists, but not on the same clock as this import: see ${spell('test_clock', 'ID')}`,
    ),
  shared_email: () =>
    new CellError('email', 'belongs to several of your customers: give the id of one as external_id'),
};

const COUNTED_AS = {
  new: 'created',
  overdue: 'created',
  mended: 'mended',
  already_imported: 'skipped',
  past_mending: 'skipped',
} as const;

const isRefusal = (verdict: Verdict): verdict is Refusal => verdict in REFUSALS;

/** Things that hold for some rows, each told once with how many they are. */
const NOTES = {
  overdue: 'Rows whose paid-through date has passed are charged at once for the periods since',
  past_mending: 'Subscriptions that have been billed or changed here are not mended',
  quantity:
    'A quantity does not multiply amount. If that is the price of one unit, name the column unit_amount. Rows',
  coupon: "A coupon's duration counts from the first charge here, whatever was used of it before. Rows",
  ended: `Rows that have ended, of which only the first ${MAX_ENDED_LISTED} are listed`,
};

export interface Sound {
  line: number;
  subscriber: Subscriber;
  /** It has a quantity that its price was not multiplied by. */
  hasIdleQuantity: boolean;
}

/** An import's report, as it grows. */
export class Tally {
  readonly counts = { created: 0, mended: 0, skipped: 0, failed: 0, overdue: 0 };
  readonly errors: RowError[] = [];
  private fresh: RowError[] = [];
  private readonly noted = new Map<keyof typeof NOTES, { rows: number; first: number }>();

  constructor(private readonly style: Style) {}

  fail(errors: RowError[]): void {
    this.counts.failed++;
    this.fresh.push(...errors);
  }

  refuse(line: number, error: CellError): void {
    this.fail([errorAt(this.style.sheet, line, error)]);
  }

  ended(error: RowError, leaver: Leaver | undefined): void {
    if (leaver?.stopped) this.counts.mended++;
    else if (leaver) {
      const advice = `cancel it, or use ${this.style.options.spell('mend')} if it has not been billed yet`;
      this.fail([
        {
          ...error,
          message: `has ended, but was imported before and runs here as ${leaver.subscriptionId}: ${advice}`,
        },
      ]);
    } else this.fail(this.note('ended', error.row) > MAX_ENDED_LISTED ? [] : [error]);
  }

  add({ line, subscriber: { coupon }, hasIdleQuantity }: Sound, verdict: Verdict): void {
    if (isRefusal(verdict)) return this.refuse(line, REFUSALS[verdict](this.style.options.spell));
    this.counts[COUNTED_AS[verdict]]++;
    if (verdict === 'overdue') this.counts.overdue++;
    if (verdict === 'overdue' || verdict === 'past_mending') this.note(verdict, line);
    if (COUNTED_AS[verdict] === 'skipped') return;
    if (hasIdleQuantity) this.note('quantity', line);
    if (coupon && coupon.duration !== 'forever') this.note('coupon', line);
  }

  private note(kind: keyof typeof NOTES, line: number): number {
    const { rows = 0, first = line } = this.noted.get(kind) ?? {};
    this.noted.set(kind, { rows: rows + 1, first });
    return rows + 1;
  }

  /** Lists the errors since the last call, by their rows. */
  closeBatch(): void {
    this.errors.push(...this.fresh.sort((a, b) => a.row - b.row).slice(0, MAX_ERRORS - this.errors.length));
    this.fresh = [];
  }

  get done(): number {
    const { created, mended, skipped, failed } = this.counts;
    return created + mended + skipped + failed;
  }

  get warnings(): string[] {
    const notes = [...this.noted]
      .filter(([kind, { rows }]) => kind !== 'ended' || rows > MAX_ENDED_LISTED)
      .map(([kind, { rows, first }]) => `${NOTES[kind]}: ${rows}, the first on row ${first}.`);
    const isCut = this.errors.length === MAX_ERRORS;
    return [
      ...this.style.sheet.warnings,
      ...notes,
      ...(isCut ? [`Only the first ${MAX_ERRORS} errors are listed.`] : []),
    ];
  }
}
