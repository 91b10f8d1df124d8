import type { Price } from '../../platform/db/schema';
import { Problem } from '../../platform/errors/problems';
import { checkPeriodLength } from '../catalog/prices';
import { CellError, type Row } from './columns';
import { nameOfPeriod, statedPeriod, timesIn, type Every, type Span } from './periods';
import { periodsShownBy, type PlanEvidence } from './plans';
import { isReworked } from './sheet';
import type { Style } from './style';

type Evidence = Style & { plans: PlanEvidence };

const ADVICE = 'give frequency and interval_count';

export function readPeriod(row: Row, span: Span, price: Price | undefined, evidence: Evidence): Every {
  const every = price?.frequency
    ? ofPrice(row, { frequency: price.frequency, interval: price.interval }, evidence)
    : isStated(row, evidence)
      ? statedPeriod(row)
      : fromDates(row, span, evidence.plans);
  try {
    checkPeriodLength(every);
  } catch (error) {
    throw error instanceof Problem ? new CellError('interval', error.message) : error;
  }

  const times = timesIn(span, every) ?? 1;
  const isMeant = evidence.sheet.format
    ? evidence.sheet.layout.isAdded(row, 'interval')
    : row.cell('interval');
  if (times > 1 && !isMeant)
    throw new CellError(
      'frequency',
      `is ${nameOfPeriod(every)}, but the running period is ${times} times that: ${ADVICE}`,
    );
  return every;
}

function isStated(row: Row, { sheet: { format, layout } }: Evidence): boolean {
  if (!format?.periodFromDates || layout.isAdded(row, 'frequency')) return true;
  if (!row.cell('frequency')) return false;
  const hasNoDates = isReworked(layout, format) && !layout.has('period_start');
  return hasNoDates || Boolean(row.cell('interval')) || statedPeriod(row).interval > 1;
}

function ofPrice(row: Row, every: Every, evidence: Evidence): Every {
  if (!row.cell('frequency')) return every;
  const stated = statedPeriod(row);
  const agrees =
    stated.frequency === every.frequency && (stated.interval === every.interval || !isStated(row, evidence));
  if (agrees) return every;
  throw new CellError('frequency', `is not that of the row's price, which is ${nameOfPeriod(every)}`);
}

/** A trial's dates say nothing of the periods after it, and any row's may have been moved: the plan decides. */
function fromDates(row: Row, span: Span, plans: PlanEvidence): Every {
  const usual = plans.periodOf(row);
  if (!usual)
    throw new CellError(
      'frequency',
      `does not say how long a period is, nor do the dates of this plan's rows: ${ADVICE}`,
    );
  const shown = periodsShownBy(row, span).map(nameOfPeriod);
  if (shown.length === 0 || shown.includes(nameOfPeriod(usual))) return usual;
  throw new CellError(
    'frequency',
    `is ${shown[0]} by this row's dates, but ${nameOfPeriod(usual)} by the others of its plan: ${ADVICE}`,
  );
}
