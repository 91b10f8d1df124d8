import { roughAmountOf } from './amounts';
import { ifReadable, readCount } from './cells';
import type { Row } from './columns';
import { nameOfPeriod, periodsOf, statedPeriod, type Every, type Span } from './periods';
import { readDates } from './read-dates';
import { hasEnded } from './read-status';
import type { Style } from './style';

interface Poll {
  rows: number;
  votes: Map<string, { every: Every; count: number }>;
}

type Basis = 'unit' | 'total';

/** The periods that the row's dates allow, in its unit if it names one. */
export const periodsShownBy = (row: Row, span: Span): Every[] =>
  periodsOf(span, ifReadable(() => statedPeriod(row))?.frequency);

const planOf = (row: Row) =>
  [row.cell('plan_id'), row.cell('currency'), row.cell('frequency')].join('\n').toLowerCase();

/** Gathers what the rows of one plan show about it, for what an export leaves unsaid. */
export class PlanEvidence {
  private readonly polls = new Map<string, Poll>();
  private readonly firstPrices = new Map<string, { amount: number; quantity: number }>();
  private readonly bases = new Set<Basis>();
  private readonly ids = new Set<string>();
  private readonly repeatedIds = new Set<string>();

  constructor(private readonly style: Style) {}

  see(row: Row): void {
    if (this.style.sheet.format?.rowPerItem) this.seeItem(row);
    const span = hasEnded(row) ? undefined : ifReadable(() => readDates(row, this.style).span);
    const shown = span ? periodsShownBy(row, span) : [];
    if (shown.length === 0) return;
    const key = this.pollOf(row);
    const poll = this.polls.get(key) ?? { rows: 0, votes: new Map() };
    this.polls.set(key, poll);
    poll.rows++;
    for (const every of shown) {
      const name = nameOfPeriod(every);
      poll.votes.set(name, { every, count: (poll.votes.get(name)?.count ?? 0) + 1 });
    }
  }

  /** A product's name may stand for its monthly price and its quarterly one, which their amounts tell apart. */
  private pollOf(row: Row): string {
    const isOnePrice = !this.style.sheet.format?.rowPerItem || row.cell('plan_id').startsWith('price_');
    return isOnePrice && row.cell('plan_id') ? planOf(row) : `${planOf(row)}\n${roughAmountOf(row)}`;
  }

  private seeItem(row: Row): void {
    const id = row.cell('subscription_id');
    if (id) (this.ids.has(id) ? this.repeatedIds : this.ids).add(id);

    const [amount, quantity] = [roughAmountOf(row), ifReadable(() => readCount(row, 'quantity'))];
    if (!amount || !quantity || !row.cell('plan_id')) return;
    const first = this.firstPrices.get(planOf(row));
    if (!first) this.firstPrices.set(planOf(row), { amount, quantity });
    if (!first || first.quantity === quantity) return;
    if (first.amount === amount) this.bases.add('unit');
    else if (Math.abs(first.amount * quantity - amount * first.quantity) < 0.001) this.bases.add('total');
  }

  /** The period that most rows of the row's plan show. A month wins a tie with 28 or 30 days. */
  periodOf(row: Row): Every | undefined {
    const poll = this.polls.get(this.pollOf(row));
    const [best] = [...(poll?.votes.values() ?? [])].sort((a, b) => b.count - a.count);
    return poll && best && 2 * best.count > poll.rows ? best.every : undefined;
  }

  /** What the file's amounts are for, where one plan in two quantities shows it. */
  get basis(): Basis | undefined {
    return this.bases.size === 1 ? [...this.bases][0] : undefined;
  }

  hasSeveralItems(row: Row): boolean {
    return this.repeatedIds.has(row.cell('subscription_id'));
  }
}
