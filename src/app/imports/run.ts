import { eq } from 'drizzle-orm';
import { SECOND } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { theRow } from '../../platform/db/connection';
import { findOwned } from '../../platform/db/lookup';
import { nowFor } from '../../platform/db/now';
import { imports, testClocks, type Import } from '../../platform/db/schema';
import { insertRow } from '../../platform/db/statements';
import { invalid, Problem } from '../../platform/errors/problems';
import { withSpooled, type Rereadable } from '../../platform/input/rereadable';
import { newId } from '../../platform/keys/ids';
import { accountsFor, namedOrDefaultAccount } from '../payments/routing/routing';
import { catalogOf } from './catalog';
import { ringSoonestFirst } from './insert';
import { Intake } from './intake';
import type { ImportOptions } from './options';
import { accountNamed, NO_SUCH_ACCOUNT } from './read-method';
import type { Reading } from './read-row';
import { presentImport } from './resources';
import { openSheet } from './sheet';
import { survey } from './survey';
import type { TokenFile } from './token-file';

/** Well within the silence after which an import counts as interrupted. */
const HEARTBEAT = 30 * SECOND;

interface Extras {
  tokens?: TokenFile;
  onProgress?: (done: number, total: number) => void;
}

/** Imports every sound row and reports the others. A file that is unreadable or ambiguous changes nothing. */
export async function runImport(
  ctx: TenantContext,
  file: Rereadable,
  options: ImportOptions,
  { tokens, onProgress }: Extras = {},
): Promise<Import> {
  const { catalog, ...accounts } = await groundworkOf(ctx, options);
  const reading = { ...(await survey(file, options, catalog)), ...accounts, tokens };
  const { id } = await record(ctx, options, reading.sheet.format?.name, reading.totalRows);
  return whileAlive(ctx, id, () => takeIn(ctx, id, reading, onProgress));
}

/** Answers once the header is found sound, and goes on in this process with a copy of the file. */
export async function startImport(
  request: TenantContext,
  file: Rereadable,
  options: ImportOptions,
): Promise<Import> {
  const ctx = { ...request, idempotency: undefined };
  const { catalog, ...accounts } = await groundworkOf(ctx, options);
  const { format } = await openSheet(file, options);
  return new Promise((started, failed) => {
    const work = async (copy: Rereadable) => {
      const row = await record(ctx, options, format?.name, 0);
      started(row);
      await whileAlive(ctx, row.id, async () => {
        const reading = { ...(await survey(copy, options, catalog)), ...accounts };
        await note(ctx, row.id, { totalRows: reading.totalRows });
        return takeIn(ctx, row.id, reading);
      });
    };
    void ctx.background.run('finish an import', () =>
      withSpooled(file.read(), Infinity, work).catch((error: Error) => {
        failed(error);
        if (!(error instanceof Problem)) throw error;
      }),
    );
  });
}

async function groundworkOf({ db, tenant }: TenantContext, options: ImportOptions) {
  const { test_clock: clockId = null, psp_account: name, spell } = options;
  if (clockId) await findOwned(db, testClocks, tenant.id, clockId, 'test_clock');
  const accounts = await accountsFor(db, tenant.id, undefined);
  const defaultAccount = name
    ? accountNamed(accounts, name)
    : await namedOrDefaultAccount(db, tenant.id, undefined);
  if (!defaultAccount)
    throw invalid('no_psp_account', `${spell('psp_account', name)} ${NO_SUCH_ACCOUNT}.`, 'psp_account');
  return { accounts, defaultAccount, catalog: await catalogOf(db, tenant.id, await nowFor(db, { clockId })) };
}

const record = (
  { db, tenant }: TenantContext,
  options: ImportOptions,
  format: string | undefined,
  totalRows: number,
) =>
  insertRow(db, imports, {
    id: newId('imp'),
    tenantId: tenant.id,
    dryRun: options.dry_run,
    format,
    totalRows,
  });

async function note({ db }: TenantContext, id: string, progress: Partial<Import> = {}): Promise<void> {
  await db
    .update(imports)
    .set({ ...progress, progressAt: new Date() })
    .where(eq(imports.id, id));
}

/** Shows the import as running while `work` does, and keeps the reason if that fails. */
async function whileAlive(ctx: TenantContext, id: string, work: () => Promise<Import>): Promise<Import> {
  const heartbeat = setInterval(
    () => void ctx.background.run('note progress', () => note(ctx, id)),
    HEARTBEAT,
  );
  try {
    return await work();
  } catch (error) {
    const failure =
      error instanceof Problem
        ? { code: error.code, detail: error.message, param: error.param ?? null }
        : {
            code: 'internal_error',
            detail: 'Something failed on our side. Send the file again.',
            param: null,
          };
    await ctx.background.run('note a failed import', () => note(ctx, id, { failure }));
    throw error;
  } finally {
    clearInterval(heartbeat);
  }
}

async function takeIn(
  ctx: TenantContext,
  id: string,
  reading: Reading & { totalRows: number },
  onProgress?: Extras['onProgress'],
): Promise<Import> {
  const intake = new Intake(ctx, reading, id);
  const { tally, forecaster } = intake;
  await intake.run(async () => {
    await note(ctx, id, tally.counts);
    onProgress?.(tally.done, reading.totalRows);
  });
  const { dry_run } = reading.options;
  if (!dry_run) await ringSoonestFirst(ctx.db, id);

  return transact(ctx, async (tx) => {
    const { errors, warnings, counts } = tally;
    const result = { errors, warnings, forecast: forecaster?.result, finishedAt: new Date() };
    const row = theRow(await tx.sql.update(imports).set(result).where(eq(imports.id, id)).returning());
    tx.audit('import.completed', {
      tenantId: row.tenantId,
      subject: presentImport(row),
      detail: { ...counts, dry_run },
    });
    return row;
  });
}
