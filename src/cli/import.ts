import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { z } from 'zod';
import { asFlag, importOptions, type ImportOptions } from '../app/imports/options';
import { presentImport } from '../app/imports/resources';
import { runImport } from '../app/imports/run';
import { TokenFile } from '../app/imports/token-file';
import { Problem } from '../platform/errors/problems';
import { UserError } from '../platform/errors/user-error';
import type { Env } from '../platform/settings/config';
import { clearProgress, describe, progressShower } from './import-report';
import { withFile } from './input-file';
import { asOperator, chooseTenant } from './operator';

type Flags = { json?: boolean; tenant?: string; dir?: string; tokens?: string } & Record<string, unknown>;

export async function runImportCommand(
  name: string,
  { json, tenant, dir, tokens, ...flags }: Flags,
): Promise<void> {
  // Left alone, V8 lets garbage grow to several times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=30');
  const options = optionsFrom(flags);
  const report = await withFile(name, (file) =>
    asOperator(async (ctx) => {
      try {
        const onBehalf = { ...ctx, tenant: await chooseTenant(ctx, tenant) };
        return await runImport(onBehalf, file, options, {
          tokens: tokens ? await withFile(tokens, (second) => TokenFile.read(second, options)) : undefined,
          onProgress: progressShower(),
        });
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        if (json)
          console.log(
            JSON.stringify({ code: error.code, detail: error.message, param: error.param ?? null }),
          );
        throw new UserError(`${error.message}\nNothing was imported.`);
      } finally {
        clearProgress();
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
