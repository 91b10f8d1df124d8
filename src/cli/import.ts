import { existsSync, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { z } from 'zod';
import type { Import } from '../platform/db/schema';
import { asFlag, importOptions, type ImportOptions } from '../app/imports/options';
import { presentImport } from '../app/imports/resources';
import { runImport } from '../app/imports/run';
import type { Env } from '../platform/settings/config';
import { Problem } from '../platform/errors/problems';
import { rereadable, withSpooled, type Rereadable } from '../platform/input/rereadable';
import { UserError } from '../platform/errors/user-error';
import { asOperator, chooseTenant } from './operator';

type Flags = { json?: boolean; tenant?: string; dir?: string } & Record<string, unknown>;

export async function runImportCommand(name: string, { json, tenant, dir, ...flags }: Flags): Promise<void> {
  // Left alone, V8 lets garbage grow to several times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=30');
  const options = optionsFrom(flags);
  const report = await withFile(name, (file) =>
    asOperator(async (ctx) => {
      try {
        const onBehalf = { ...ctx, tenant: await chooseTenant(ctx, tenant) };
        return await runImport(onBehalf, file, options, process.stderr.isTTY ? drawProgress : undefined);
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        if (json)
          console.log(
            JSON.stringify({ code: error.code, detail: error.message, param: error.param ?? null }),
          );
        throw new UserError(`${error.message}\nNothing was imported.`);
      } finally {
        if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
      }
    }, environment(dir)),
  );
  console.log(json ? JSON.stringify(presentImport(report)) : describe(report));
  if (report.failed) process.exitCode = 1;
}

function optionsFrom(flags: Record<string, unknown>): ImportOptions {
  const query = Object.entries(flags).map(([flag, value]) => [
    flag.replace(/[A-Z]/g, '_$&').toLowerCase(),
    String(value),
  ]);
  const { data, error } = importOptions.safeParse(Object.fromEntries(query));
  if (data) return { ...data, spell: asFlag };
  throw new UserError(
    error.issues.map(({ path, message }) => `${asFlag(String(path[0]))}: ${message}`).join('\n'),
  );
}

/** The file is read more than once, so a pipe is first kept on disk. */
async function withFile<T>(name: string, use: (file: Rereadable) => Promise<T>): Promise<T> {
  if (name === '-') return withSpooled(process.stdin, Infinity, use);
  const file = await open(name).catch(({ code }: NodeJS.ErrnoException) => {
    throw new UserError(`Cannot read ${name}: ${code === 'ENOENT' ? 'there is no such file' : code}.`);
  });
  try {
    const stats = await file.stat();
    if (stats.isDirectory()) throw new UserError(`${name} is a folder, not a CSV file.`);
    return await (stats.isFile()
      ? use(rereadable(file, stats.size))
      : withSpooled(file.createReadStream(), Infinity, use));
  } finally {
    await file.close();
  }
}

const devFile = z.object({ env: z.record(z.string(), z.string()) });

/** `--dir` outranks the environment, which outranks the default folder. */
function environment(dir: string | undefined): Env {
  if (!dir && process.env.DATABASE_URL) return process.env;
  const file = path.join(dir ?? '.perennial', 'dev.json');
  if (existsSync(file))
    return { ...process.env, ...devFile.parse(JSON.parse(readFileSync(file, 'utf8'))).env };
  throw new UserError(
    `There is no ${file}. Start \`perennial dev\`, name its folder with --dir, or set DATABASE_URL.`,
  );
}

const CLEAR_LINE = '\r\x1b[K';
const BAR_WIDTH = 30;
const count = (n: number) => n.toLocaleString('en');

function drawProgress(done: number, total: number): void {
  const bar = '█'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░');
  process.stderr.write(`${CLEAR_LINE}${bar} ${count(done)} of ${count(total)} rows`);
}

function describe({ errors, warnings, dryRun, totalRows, created, skipped, failed }: Import): string {
  return [
    ...errors.map(({ row, column, message }) => `Row ${row}${column ? `, ${column}` : ''}: ${message}`),
    ...warnings.map((warning) => `Note: ${warning}`),
    `${dryRun ? 'Dry run: would import' : 'Imported'} ${count(created)} of ${count(totalRows)} rows; ` +
      `${count(skipped)} already imported, ${count(failed)} with errors.`,
    ...(failed ? ['Correct those rows and run the whole file again: nobody is imported twice.'] : []),
  ].join('\n');
}
