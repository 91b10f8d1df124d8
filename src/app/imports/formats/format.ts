import type { CellError, Column, Row } from '../columns';

export const FORMAT_NAMES = ['stripe', 'woocommerce', 'recurly', 'chargebee'] as const;

export type Cells = Partial<Record<Column, string>>;

/** How a kind of file names and writes our columns. A column of ours that is added to it outranks its own. */
export interface Dialect {
  /** Its header for each of our columns. */
  columns: Cells;
  /** Its other headers: those that `translate` and `refusal` read, and those that change nothing. */
  others: string[];
  /** The cells that it writes in another way than we do. */
  translate?(under: Row['under']): Cells;
}

/** Another biller's export. Its amounts are in major units. */
export interface Format extends Dialect {
  name: (typeof FORMAT_NAMES)[number];
  title: string;
  /** Headers that other files rarely have. Three of them tell the format. */
  marks: string[];
  /** Without these, nobody could tell who is to be billed, or how much. */
  needs: Column[];
  timesInUtc?: boolean;
  /** No column says how long a period is, or only in what unit, so its dates must. */
  periodFromDates?: boolean;
  /** Nothing says whether its amount is for one unit or for all, and a subscription may fill several rows. */
  rowPerItem?: boolean;
  /** What its files leave out, for the report. */
  note: string;
  /** The provider that holds the row's own token or customer. */
  providerOf?(row: Row): string | undefined;
  /** What rules a row out, of the things that our columns have no place for. */
  refusal?(row: Row): CellError | undefined;
}

export const headers = (list: string): string[] => list.split(/\s+/);

export const fullName = (...parts: string[]): string => parts.filter(Boolean).join(' ');
