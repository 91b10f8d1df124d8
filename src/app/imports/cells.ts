import type { z } from 'zod';
import * as field from '../../platform/input/fields';
import { CellError, type Column, type Row } from './columns';

export function optional<T>(row: Row, column: Column, schema: z.ZodType<T>): T | undefined {
  if (!row.cell(column)) return undefined;
  const { data, error } = schema.safeParse(row.cell(column));
  const [issue] = error?.issues ?? [];
  if (issue) throw new CellError(column, issue.code === 'too_big' ? 'is too long' : issue.message);
  return data;
}

/** A spreadsheet turns a long number into 8.41568E+15, and its last digits are gone. 1001.0 is only 1001. */
export const identifier = field.shortText
  .refine(
    (text) => !/^\d([.,]\d+)?E\+\d+$/i.test(text),
    'was rounded by a spreadsheet: export it again as text',
  )
  .transform((text) => text.replace(/^(\d+)\.0$/, '$1'));

// Spreadsheets write TRUE and FALSE in their user's language.
const YES = /^(true|t|yes|y|on|1([.,]0+)?|wahr|vrai|verdadero|vero|waar)$/i;
const NO = /^(false|f|no|n|off|0([.,]0+)?|falsch|faux|falso|onwaar)$/i;
const BLANK = /^(|-|n\/?a|#n\/a|null|nil|none|nan|\\n|0000-00-00( 00:00:00)?)$/i;

export const isYes = (text: string): boolean => YES.test(text);

/** Whether a cell says that there is nothing: no date, no sum, not so. */
export const isNothing = (text: string): boolean =>
  BLANK.test(text) || NO.test(text) || /^\p{Sc}? ?0+([.,]0+)? ?[%\p{Sc}]?$/u.test(text);

export function readYesOrNo(row: Row, column: Column): boolean | undefined {
  const text = row.cell(column);
  if (BLANK.test(text)) return undefined;
  if (!YES.test(text) && !NO.test(text)) throw new CellError(column, 'is neither true nor false');
  return YES.test(text);
}

export function readCount(row: Row, column: Column): number | undefined {
  const text = row.cell(column).normalize('NFKC');
  if (/^(|null|\\n)$/i.test(text)) return undefined;
  const [, digits] = /^(\d{1,12})(?:[.,]0{1,2})?$/.exec(text) ?? [];
  if (!digits) throw new CellError(column, 'is not a whole number');
  return Number(digits);
}

/** For a cell that is only evidence, and is passed over where it cannot be read. */
export function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof CellError) return undefined;
    throw error;
  }
}
