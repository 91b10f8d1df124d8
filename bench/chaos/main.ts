import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Command, Option } from 'commander';
import { UserError } from '../../src/platform/errors/user-error';
import { wholeNumber } from '../support/flags';
import type { Plan } from './plan';
import { PROVIDERS } from './providers';
import { describeReport } from './report';
import { runCrashTest } from './run';

/** About seven new subscriptions a second, where the machine can take them. */
const secondsFor = (subscriptions: number) => Math.max(Math.ceil(subscriptions * 0.3), 30);

type Flags = Omit<Plan, 'seconds'> & { seconds?: number; json?: boolean; keep?: boolean };

const names = Object.keys(PROVIDERS);
const program = new Command('npm run chaos --')
  .description('Bill under crashes and provider faults, and let the ledger judge')
  .option('--seed <n>', 'decides the clients and the faults', wholeNumber(0, 2 ** 32), 1)
  .option('--subscriptions <n>', 'how many must renew', wholeNumber(1, 10_000), 1000)
  .addOption(new Option('--providers <name...>', 'the providers to use').choices(names).default(names))
  .option(
    '--seconds <n>',
    'how long the faults go on at least (default: 0.3 a subscription, 30 at least)',
    wholeNumber(10, 3000),
  )
  .option('--pause <seconds>', 'the longest freeze and stall', wholeNumber(4, 60), 14)
  .option('--patience <seconds>', 'the time allowed for catching up afterwards', wholeNumber(1, 1800), 300)
  .option('--sabotage', 'break a safeguard in a scratch copy, to show that the judge can fail', false)
  .option('--database-url <url>', 'use this Postgres, in a database of its own, and do not restart it')
  .option('--temporal-address <host:port>', 'use this Temporal, and do not restart it')
  .option('--keep', 'keep the data and logs of a run that passes')
  .option('--json', 'print JSON');

async function main({ json, keep, ...flags }: Flags): Promise<number> {
  const plan = { ...flags, seconds: flags.seconds ?? secondsFor(flags.subscriptions) };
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
