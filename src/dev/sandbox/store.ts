import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** A row's new value, or null once it is deleted. */
type Change = [table: string, id: string, row: unknown];

/** Rows by id, in order of creation. A row must be plain JSON, and a change lasts only once it is `put`. */
export class Table<Row> {
  private readonly indexers: ((id: string, row: Row) => void)[] = [];

  constructor(
    private readonly rows: Map<string, Row>,
    private readonly record: (id: string, row: Row | null) => void,
  ) {}

  get(id: string): Row | undefined {
    return this.rows.get(id);
  }

  all(): Row[] {
    return [...this.rows.values()];
  }

  put(id: string, row: Row): Row {
    this.rows.set(id, row);
    this.indexers.forEach((indexer) => indexer(id, row));
    this.record(id, row);
    return row;
  }

  delete(id: string): void {
    if (this.rows.delete(id)) this.record(id, null);
  }

  clear(): void {
    for (const id of this.rows.keys()) this.delete(id);
  }

  /** Gives a function that finds the rows with a key, oldest first, without a scan. */
  index(keyOf: (row: Row) => string | null | undefined): (key: string) => Row[] {
    const ids = new Map<string, Set<string>>();
    const indexer = (id: string, row: Row) => {
      const key = keyOf(row);
      if (key) ids.set(key, (ids.get(key) ?? new Set<string>()).add(id));
    };
    this.rows.forEach((row, id) => indexer(id, row));
    this.indexers.push(indexer);
    return (key) =>
      [...(ids.get(key) ?? [])].flatMap((id) => {
        const row = this.rows.get(id);
        return row !== undefined && keyOf(row) === key ? [row] : [];
      });
  }
}

/** Tables in memory, over an append-only file. One line holds one turn's changes, so a kill loses all or none. */
export class Store {
  private readonly tables = new Map<string, Map<string, unknown>>();
  private readonly unwritten = new Map<string, Change>();
  private journal: number | undefined;

  constructor(file?: string) {
    if (file === undefined) return;
    mkdirSync(dirname(file), { recursive: true });
    if (existsSync(file)) this.replay(readFileSync(file));
    this.compactInto(file);
    this.journal = openSync(file, 'a');
  }

  /** Ask once for each name: indexes belong to the table that this returns. */
  table<Row>(name: string): Table<Row> {
    return new Table(this.rowsOf(name) as Map<string, Row>, (id, row) => {
      if (this.journal === undefined) return;
      if (this.unwritten.size === 0) setImmediate(() => this.flush());
      this.unwritten.set(`${name} ${id}`, [name, id, row]);
    });
  }

  /** Must run before anyone outside hears of a change. */
  flush(): void {
    if (this.journal === undefined || this.unwritten.size === 0) return;
    writeFileSync(this.journal, `${JSON.stringify([...this.unwritten.values()])}\n`);
    this.unwritten.clear();
  }

  close(): void {
    this.flush();
    if (this.journal !== undefined) closeSync(this.journal);
    this.journal = undefined;
  }

  private rowsOf(name: string): Map<string, unknown> {
    const rows = this.tables.get(name) ?? new Map<string, unknown>();
    this.tables.set(name, rows);
    return rows;
  }

  /** A last line without its newline was cut short by a kill, and is left out. */
  private replay(journal: Buffer): void {
    for (let start = 0, end; (end = journal.indexOf('\n', start)) >= 0; start = end + 1) {
      for (const [name, id, row] of JSON.parse(journal.toString('utf8', start, end)) as Change[]) {
        if (row === null) this.rowsOf(name).delete(id);
        else this.rowsOf(name).set(id, row);
      }
    }
  }

  private compactInto(file: string): void {
    const draft = openSync(`${file}.new`, 'w');
    for (const [name, rows] of this.tables) {
      const changes = [...rows].map(([id, row]): Change => [name, id, row]);
      while (changes.length > 0) writeFileSync(draft, `${JSON.stringify(changes.splice(0, 1000))}\n`);
    }
    closeSync(draft);
    renameSync(`${file}.new`, file);
  }
}
