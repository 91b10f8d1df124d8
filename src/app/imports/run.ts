import { eq } from 'drizzle-orm';
import { theRow } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { imports, testClocks, type Import, type RowError } from '../../platform/db/schema';
import { transact } from '../../platform/context/transaction';
import { accountsFor, namedOrDefaultAccount } from '../payments/routing/routing';
import type { TenantContext } from '../../platform/context/context';
import { newId } from '../../platform/keys/ids';
import { invalid } from '../../platform/errors/problems';
import type { Rereadable } from '../../platform/input/rereadable';
import { CellError } from './columns';
import { BATCH_SIZE, bellPace, insertSubscribers, ringSoonestFirst } from './insert';
import type { Verdict } from './match';
import type { ImportOptions } from './options';
import { accountNamed, errorAt, NO_SUCH_ACCOUNT, readRow, type Reading } from './read-row';
import { MAX_ERRORS, presentImport } from './resources';
import { keyOf, type Subscriber } from './subscriber';
import { survey } from './survey';

/** Imports every sound row and reports the others. A file that is unreadable or ambiguous changes nothing. */
export async function runImport(
  ctx: TenantContext,
  file: Rereadable,
  options: ImportOptions,
  onProgress?: (done: number, total: number) => void,
): Promise<Import> {
  const { db, tenant } = ctx;
  const { test_clock: clockId, dry_run: dryRun, allow_overdue: allowOverdue } = options;
  if (clockId) await findOwned(db, testClocks, tenant.id, clockId, 'test_clock');
  const accounts = await accountsOf(ctx, options);
  const { totalRows, ...style } = await survey(file, options);
  const reading = { ...style, ...accounts };

  const importId = newId('imp');
  await db.insert(imports).values({ id: importId, tenantId: tenant.id, dryRun, totalRows });
  const batchOptions = { importId, clockId, dryRun, allowOverdue, pace: bellPace() };
  const tally = new Tally(reading);
  for await (const batch of batchesOf(reading)) {
    const subscribers = batch.sound.map(({ subscriber }) => subscriber);
    tally.add(batch, await insertSubscribers(ctx, subscribers, batchOptions));
    await db
      .update(imports)
      .set({ ...tally.counts, progressAt: new Date() })
      .where(eq(imports.id, importId));
    onProgress?.(tally.done, totalRows);
  }
  if (!dryRun) await ringSoonestFirst(db, importId);

  return transact(ctx, async (tx) => {
    const result = { errors: tally.errors, warnings: tally.warnings, finishedAt: new Date() };
    const row = theRow(await tx.sql.update(imports).set(result).where(eq(imports.id, importId)).returning());
    const detail = { ...tally.counts, dry_run: dryRun };
    tx.audit('import.completed', { tenantId: tenant.id, subject: presentImport(row), detail });
    return row;
  });
}

async function accountsOf({ db, tenant }: TenantContext, { psp_account: name, spell }: ImportOptions) {
  const accounts = await accountsFor(db, tenant.id, undefined);
  const defaultAccount = name
    ? accountNamed(accounts, name)
    : await namedOrDefaultAccount(db, tenant.id, undefined);
  if (defaultAccount) return { accounts, defaultAccount };
  throw invalid('no_psp_account', `${spell('psp_account', name)} ${NO_SUCH_ACCOUNT}.`, 'psp_account');
}

interface Batch {
  sound: { line: number; subscriber: Subscriber }[];
  /** The errors of each row that has any. */
  faulty: RowError[][];
}

async function* batchesOf(reading: Reading): AsyncGenerator<Batch> {
  const firstLines = new Map<string, number>();
  let batch: Batch = { sound: [], faulty: [] };
  const add = (line: number, subscriber: Subscriber) => {
    const key = keyOf(subscriber);
    const first = firstLines.get(key);
    if (first) return batch.faulty.push([repeatOf(first, line, subscriber)]);
    firstLines.set(key, line);
    return batch.sound.push({ line, subscriber });
  };

  for await (const row of reading.sheet.rows()) {
    const read = readRow(row, reading);
    if (Array.isArray(read)) batch.faulty.push(read);
    else add(row.line, read);
    if (batch.sound.length + batch.faulty.length < BATCH_SIZE) continue;
    yield batch;
    batch = { sound: [], faulty: [] };
  }
  yield batch;
}

const repeatOf = (first: number, row: number, { sourceId }: Subscriber): RowError => ({
  row,
  column: null,
  message: sourceId
    ? `has the same subscription_id as row ${first}`
    : `has the same customer and plan as row ${first}: if both are real, give each a subscription_id`,
});

function refusalFor(verdict: Verdict, { spell }: ImportOptions): CellError | undefined {
  if (verdict === 'long_overdue') {
    const advice = `correct it, or use ${spell('allow_overdue')} to bill the missed periods`;
    return new CellError('paid_through', `is a whole period or more in the past: ${advice}`);
  }
  if (verdict === 'other_clock')
    return new CellError(
      'customer',
      `exists, but not on the same clock as this import: see ${spell('test_clock', 'ID')}`,
    );
  if (verdict === 'shared_email')
    return new CellError('email', 'belongs to several of your customers: give the id of one as external_id');
  return undefined;
}

class Tally {
  readonly counts = { created: 0, skipped: 0, failed: 0, overdue: 0 };
  readonly errors: RowError[] = [];
  private firstOverdue?: number;

  constructor(private readonly reading: Reading) {}

  add({ sound, faulty }: Batch, verdicts: Verdict[]): void {
    const { counts, reading } = this;
    const failures = [...faulty];
    for (const [index, verdict] of verdicts.entries()) {
      const line = sound[index]?.line ?? 0;
      const refusal = refusalFor(verdict, reading.options);
      if (refusal) failures.push([errorAt(reading.sheet, line, refusal)]);
      else counts[verdict === 'already_imported' ? 'skipped' : 'created']++;
      if (verdict !== 'overdue') continue;
      counts.overdue++;
      this.firstOverdue ??= line;
    }
    counts.failed += failures.length;
    const errors = failures.flat().sort((a, b) => a.row - b.row);
    this.errors.push(...errors.slice(0, MAX_ERRORS - this.errors.length));
  }

  get done(): number {
    return this.counts.created + this.counts.skipped + this.counts.failed;
  }

  get warnings(): string[] {
    const warnings = [...this.reading.sheet.warnings];
    if (this.firstOverdue) {
      warnings.push(
        `Rows whose paid-through date has passed are charged at once for the periods since: ` +
          `${this.counts.overdue}, the first on row ${this.firstOverdue}.`,
      );
    }
    if (this.errors.length === MAX_ERRORS) warnings.push(`Only the first ${MAX_ERRORS} errors are listed.`);
    return warnings;
  }
}
