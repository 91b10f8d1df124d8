import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { Command, Option } from 'commander';
import { UserError } from '../../src/platform/errors/user-error';
import { wholeNumber } from '../support/flags';
import { Installation } from '../support/installation';
import { backOffice } from './back-office/back-office';
import { fillBooks } from './back-office/fill';
import { cost } from './cost/cost';
import { measureFloor } from './floor';
import { limits } from './limits/limits';
import { round } from './measures';
import { reads } from './reads';
import { besideAnImport, burst, idle, throttled, twoWorkers, UNTHROTTLED } from './scenarios';
import { Shop } from './shop';
import { POSTGRES_FOR_USAGE, usage } from './usage/usage';

/** These share an installation. Each of the others has its own. */
const SHARING = ['burst', 'floor', 'idle', 'throttled', 'reads', 'usage', 'back-office'] as const;
const PARTS = [...SHARING, 'cost', 'import', 'workers', 'limits'] as const;
type Part = (typeof PARTS)[number];

interface Flags {
  subscriptions: number;
  storedPayments: number;
  storedEvents: number;
  parts: Part[];
  baseline?: string;
  databaseUrl?: string;
  temporalAddress?: string;
  json?: boolean;
}

const program = new Command('npm run bench --')
  .description('Measure renewals against the floor that Temporal sets')
  .option('--subscriptions <n>', 'how many fall due at one instant', wholeNumber(1, 100_000), 1000)
  .addOption(
    new Option('--parts <part...>', 'what to measure').choices(PARTS).default(['burst', 'floor', 'idle']),
  )
  .option(
    '--stored-payments <n>',
    'how many the parts `reads` and `back-office` store',
    wholeNumber(100, 10_000_000),
    1_000_000,
  )
  .option(
    '--stored-events <n>',
    'how many the part `usage` stores',
    wholeNumber(1000, 100_000_000),
    10_000_000,
  )
  .option('--baseline <folder>', 'for the part `cost`: a built checkout of the release to compare with')
  .option('--database-url <url>', 'use this Postgres, in a database of its own')
  .option('--temporal-address <host:port>', 'use this Temporal')
  .option('--json', 'print JSON');

async function part<T>(wanted: Part[], name: Part, run: () => Promise<T>): Promise<T | undefined> {
  if (!wanted.includes(name)) return undefined;
  console.error(`Measuring: ${name}`);
  return run();
}

async function measure(
  installation: Installation,
  { subscriptions, storedPayments, storedEvents, parts }: Flags,
  dir: string,
) {
  const product = await part(parts, 'burst', () => burst(installation, subscriptions, dir));
  const shop = await Shop.open(installation, UNTHROTTLED);
  const rest = {
    ...(await part(parts, 'idle', () => idle(shop))),
    ...(await part(parts, 'throttled', async () => throttled(await Shop.open(installation, {})))),
    ...(await part(parts, 'reads', () => reads(shop, storedPayments))),
    ...(await part(parts, 'back-office', async () => {
      const own = await Shop.open(installation, {});
      await fillBooks(own, storedPayments);
      return backOffice(own.ctx, dir);
    })),
    ...(await part(parts, 'usage', () => usage(shop, storedEvents, dir))),
  };
  // The floor has the machine to itself.
  await Promise.all([...installation.workers, ...installation.apis].map((role) => role.end('stop')));
  const floor = await part(parts, 'floor', () => measureFloor(installation, subscriptions, dir));
  return {
    subscriptions,
    cores: availableParallelism(),
    floor_renewals_per_second: floor && round(floor, 1),
    ratio_to_floor: floor && product && round(product.renewals_per_second / floor, 2),
    ...product,
    ...rest,
  };
}

function describe(figures: object, indent = ''): string {
  const lines = Object.entries(figures).flatMap(([name, value]: [string, unknown]) => {
    const label = `${indent}${name.replaceAll('_', ' ')}`;
    if (value === undefined) return [];
    if (typeof value !== 'object' || value === null) return `${label.padEnd(41)} ${String(value)}`;
    return 'p50' in value && 'p99' in value
      ? `${label.padEnd(42)}p50 ${value.p50}, p99 ${value.p99}`
      : `${label}\n${describe(value, '  ')}`;
  });
  return lines.join('\n');
}

async function main(flags: Flags): Promise<void> {
  const { parts, baseline = '' } = flags;
  if (parts.includes('cost') && !baseline) throw new UserError('The part `cost` needs --baseline.');
  const dir = mkdtempSync(path.join(tmpdir(), 'perennial-bench-'));
  const { databaseUrl, temporalAddress } = flags;
  const settings = {
    PERENNIAL_ALLOW_PRIVATE_WEBHOOKS: 'true',
    NODE_OPTIONS: `--require ${JSON.stringify(require.resolve('./probe'))}`,
    PROBE_DIR: dir,
  };
  const postgresSettings = parts.includes('usage') ? POSTGRES_FOR_USAGE : undefined;
  const options = {
    dir,
    apis: 1,
    workers: 1,
    providers: ['stripe'],
    settings,
    postgresSettings,
    databaseUrl,
    temporalAddress,
  };
  console.error(`Data and logs are in ${dir} until the run ends well.`);
  const apart = <T>(name: Part, workers: number, run: (installation: Installation) => Promise<T>) =>
    part(parts, name, () => {
      mkdirSync(path.join(dir, name));
      return Installation.use({ ...options, dir: path.join(dir, name), workers }, run);
    });
  const figures = {
    ...(SHARING.some((name) => parts.includes(name)) &&
      (await Installation.use(options, (installation) => measure(installation, flags, dir)))),
    ...(await apart('import', 1, (installation) => besideAnImport(installation, flags.subscriptions))),
    ...(await apart('workers', 2, twoWorkers)),
    ...(await part(parts, 'cost', () => cost(path.resolve(baseline), dir))),
    // Last, as it lowers this process's priority for good.
    ...(await part(parts, 'limits', () => limits(dir))),
  };
  console.log(flags.json ? JSON.stringify(figures) : describe(figures));
  rmSync(dir, { recursive: true });
}

main(program.parse().opts<Flags>()).catch((error: unknown) => {
  console.error(error instanceof UserError ? error.message : error);
  process.exit(1);
});
