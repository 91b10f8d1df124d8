import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { UserError } from '../../src/platform/errors/user-error';
import { wholeNumber } from '../support/flags';
import type { Plan } from './plan';
import { PROVIDERS } from './providers';
import { describeReport } from './report';
import { runCrashTest } from './run';

/** About seven new subscriptions a second, where the machine can take them. */
const secondsFor = (subscriptions: number) => Math.max(Math.ceil(subscriptions * 0.3), 30);

type Derived = 'seconds' | 'imports' | 'teams';
type Flags = Omit<Plan, Derived> & Partial<Pick<Plan, Derived>> & { json?: boolean; keep?: boolean };

function builtCheckout(folder: string): string {
  if (['bin/perennial.js', 'dist'].every((part) => existsSync(path.join(folder, part)))) return folder;
  throw new InvalidArgumentError('It takes a checkout of Perennial in which `npm ci` has been run.');
}

const names = Object.keys(PROVIDERS);
const program = new Command('npm run chaos --')
  .description('Bill under crashes and provider faults, and let the ledger judge')
  .option('--seed <n>', 'decides the clients and the faults', wholeNumber(0, 2 ** 32), 1)
  .option('--subscriptions <n>', 'how many must renew', wholeNumber(1, 10_000), 1000)
  .option(
    '--imports <n>',
    'how many are imported behind (default: a quarter of those)',
    wholeNumber(0, 10_000),
  )
  .option('--periods <n>', 'how far behind each import is', wholeNumber(1, 1000), 20)
  .option(
    '--teams <n>',
    'how many live on test clocks (default: one in 20, and one a provider at least)',
    wholeNumber(0, 1000),
  )
  .addOption(new Option('--providers <name...>', 'the providers to use').choices(names).default(names))
  .option(
    '--seconds <n>',
    'how long the faults go on at least (default: 0.3 a subscription, 30 at least)',
    wholeNumber(10, 3000),
  )
  .option('--spacing <seconds>', 'the mean time between blows to one process', wholeNumber(1, 600), 12)
  .option('--fault-percent <n>', 'how many calls in 100 meet each of six faults', wholeNumber(1, 15), 4)
  .option('--pause <seconds>', 'the longest freeze and stall', wholeNumber(4, 60), 14)
  .option('--patience <seconds>', 'the time allowed for catching up afterwards', wholeNumber(1, 1800), 300)
  .option('--no-restore', 'do not restore Postgres from a backup')
  .option(
    '--upgrade-from <folder>',
    'begin on the release in this built checkout, and upgrade under the faults',
    builtCheckout,
  )
  .option('--sabotage', 'break a safeguard in a scratch copy, to show that the judge can fail', false)
  .option('--database-url <url>', 'use this Postgres, in a database of its own, and do not restart it')
  .option('--temporal-address <host:port>', 'use this Temporal, and do not restart it')
  .option('--keep', 'keep the data and logs of a run that passes')
  .option('--json', 'print JSON');

async function main({ json, keep, ...flags }: Flags): Promise<number> {
  const plan = {
    seconds: secondsFor(flags.subscriptions),
    imports: Math.ceil(flags.subscriptions / 4),
    teams: Math.max(Math.ceil(flags.subscriptions / 20), flags.providers.length),
    ...flags,
  };
  const dir = mkdtempSync(path.join(tmpdir(), 'perennial-chaos-'));
  console.error(`Data and logs are in ${dir}.`);
  const report = await runCrashTest(plan, dir, console.error);
  const text = json ? JSON.stringify(report) : describeReport(report);
  await new Promise((resolve) => process.stdout.write(`${text}\n`, resolve));
  if (report.passed && !keep) rmSync(dir, { recursive: true });
  return report.passed ? 0 : 1;
}

// Exits outright, as clients may still be waiting after a failure.
main(program.parse().opts<Flags>()).then(process.exit, (error: unknown) => {
  console.error(error instanceof UserError ? error.message : error);
  process.exit(2);
});
