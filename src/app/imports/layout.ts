import { bearsOnBilling } from './bearing';
import { columnNamed, essence, isMain, type Column, type Row } from './columns';
import type { Cells, Dialect } from './formats/format';
import { unreadable } from './options';

/** Where a file keeps each of our columns. */
export class Layout {
  /** Those under our own names. */
  private readonly ours = new Map<Column, number>();
  private readonly theirs = new Map<Column, number>();
  private readonly byHeader = new Map<string, number>();
  /** The positions of the columns that nothing reads. */
  readonly unknown: number[] = [];
  /** Those among them that sound as if they bear on billing. */
  readonly bearing: number[];

  constructor(
    /** As the file spells them, safe to show. A column that is to be ignored has none. */
    readonly headers: string[],
    private readonly line: number,
    private readonly dialect: Dialect = { columns: {}, others: [] },
  ) {
    const spoken = new Set([...Object.values(dialect.columns), ...dialect.others].map(essence));
    const hasFrequency = headers.some(
      (name) =>
        columnNamed(name) === 'frequency' ||
        essence(name) === essence(dialect.columns.frequency ?? 'frequency'),
    );
    for (const [position, name] of headers.entries()) {
      if (!name) continue;
      if (!spoken.has(essence(name))) this.place(position, name, hasFrequency);
      else if (!this.byHeader.has(essence(name))) this.byHeader.set(essence(name), position);
      else throw unreadable(`Line ${line}: two columns are named "${name}". Rename or remove one.`);
    }
    for (const [column, header] of Object.entries(dialect.columns)) {
      const position = this.byHeader.get(essence(header));
      if (position !== undefined) this.theirs.set(column as Column, position);
    }
    this.bearing = this.unknown.filter((position) => bearsOnBilling(headers[position] ?? ''));
  }

  private place(position: number, name: string, hasFrequency: boolean): void {
    const named = columnNamed(name);
    // Many systems call the unit "interval".
    const isUnit = named === 'interval' && !hasFrequency && !/count/i.test(name);
    const column = isUnit ? 'frequency' : named;
    const rival = column?.startsWith('amount')
      ? (this.ours.get('amount') ?? this.ours.get('amount_minor'))
      : column && this.ours.get(column);
    if (column && rival === undefined) this.ours.set(column, position);
    else if (!column || !isMain(column)) this.unknown.push(position);
    else
      throw unreadable(
        `Line ${this.line}: "${this.headers[rival ?? 0]}" and "${name}" both give the ${column}. Rename or remove one.`,
      );
  }

  has(column: Column): boolean {
    return this.ours.has(column) || this.theirs.has(column);
  }

  /** Whether the column is there under the dialect's own header. */
  hasNative(column: Column): boolean {
    return this.theirs.has(column);
  }

  /** Whether the row's cell stands under one of our names, and not under the dialect's. */
  isAdded({ cells }: Row, column: Column): boolean {
    return Boolean(cells[this.ours.get(column) ?? -1]);
  }

  /** What the file calls the column, for a message. */
  headerOf(name: string): string {
    const column = name as Column;
    const minor = column === 'amount' ? this.ours.get('amount_minor') : undefined;
    return this.headers[this.ours.get(column) ?? minor ?? this.theirs.get(column) ?? -1] ?? name;
  }

  rowOf(line: number, cells: string[]): Row {
    const under = (header: string) => cells[this.positionOf(header)] ?? '';
    let translated: Cells | undefined;
    const cell = (column: Column) =>
      cells[this.ours.get(column) ?? -1] ||
      ((translated ??= this.dialect.translate?.(under) ?? {})[column] ??
        cells[this.theirs.get(column) ?? -1] ??
        '');
    return { line, cells, cell, under };
  }

  private positionOf(header: string): number {
    const position = this.byHeader.get(header) ?? this.byHeader.get(essence(header)) ?? -1;
    this.byHeader.set(header, position);
    return position;
  }
}
