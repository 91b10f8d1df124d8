import { CellError, type Row } from './columns';

const BILLED = /^(active|trialing|)$/i;
const ENDED = /^(cancell?ed|expired|ended|incomplete[ _-]expired|churned|terminated|deleted)$/i;
const HELD =
  /^(past[ _-]?due|unpaid|incomplete|paused|suspended|on[ _-]?hold|pending.*|non[ _-]?renewing|inactive|future|failed|(in[ _-]?)?trial)$/i;

/** `state` is a status to some systems, and part of an address to others. */
export const stateIsStatus = (row: Row): boolean =>
  [BILLED, ENDED, HELD].some((pattern) => pattern.test(row.cell('state')));

const statusColumnOf = (row: Row) => (!row.cell('status') && stateIsStatus(row) ? 'state' : 'status');

const statusOf = (row: Row) => row.cell(statusColumnOf(row));

export const hasEnded = (row: Row): boolean => ENDED.test(statusOf(row));

export const saysTrialing = (row: Row): boolean => /^trialing$/i.test(statusOf(row));

export function refusalOfStatus(row: Row): CellError | undefined {
  if (hasEnded(row))
    return new CellError(statusColumnOf(row), 'is not active: it has ended, so it is not imported');
  if (!BILLED.test(statusOf(row)))
    return new CellError(
      statusColumnOf(row),
      'is not active or trialing, and an imported subscriber would be charged',
    );
  if (/^(|auto(matic(ally)?)?|charge[ _]automatically)$/i.test(row.cell('collection_method')))
    return undefined;
  return new CellError(
    'collection_method',
    'says that they pay by hand, and an imported subscriber would be charged',
  );
}
