import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { Command, Option } from 'commander';
import { UserError } from '../../src/platform/errors/user-error';
import { wholeNumber } from '../support/flags';
import { Installation } from '../support/installation';
import { backOffice } from './back-office/back-office';
import { fillBooks } from './back-office/fill';
import { cost } from './cost';
import { measureFloor } from './floor';
import { round } from './measures';
import { reads } from './reads';
import { burst, idle, throttled } from './scenarios';
import { Shop } from './shop';
import { POSTGRES_FOR_USAGE, usage } from './usage/usage';

const PARTS = ['burst', 'floor', 'idle', 'throttled', 'reads', 'usage', 'cost', 'back-office'] as const;
type Part = (typeof PARTS)[number];

/** More than a worker keeps in its cache. */
const COSTED_RENEWALS = 250;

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

async function measure(
  installation: Installation,
  { subscriptions, storedPayments, storedEvents, parts }: Flags,
  dir: string,
) {
  const part = async <T>(name: Part, run: () => Promise<T>) => {
    if (!parts.includes(name)) return undefined;
    console.error(`Measuring: ${name}`);
    return run();
  };
  // The provider's rate limit is lifted, or it is all that we would measure.
  const shop = await Shop.open(installation, { charges_per_second: 10_000 });
  const product = await part('burst', () => burst(shop, subscriptions, dir));
  const rest = {
    ...(await part('idle', () => idle(shop))),
    ...(await part('throttled', async () => throttled(await Shop.open(installation, {})))),
    ...(await part('reads', () => reads(shop, storedPayments))),
    ...(await part('back-office', async () => {
      const own = await Shop.open(installation, {});
      await fillBooks(own, storedPayments);
      return backOffice(own.ctx, dir);
    })),
    ...(await part('usage', () => usage(shop, storedEvents, dir))),
  };
  // The floor has the machine to itself.
  await Promise.all([...installation.workers, ...installation.apis].map((role) => role.end('stop')));
  const floor = await part('floor', () => measureFloor(installation, subscriptions, dir));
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
    if (typeof value !== 'object' || value === null) return `${label.padEnd(33)} ${String(value)}`;
    return 'p50' in value && 'p99' in value
      ? `${label.padEnd(34)}p50 ${value.p50}, p99 ${value.p99}`
      : `${label}\n${describe(value, '  ')}`;
  });
  return lines.join('\n');
}

async function main(flags: Flags): Promise<void> {
  const { baseline } = flags;
  if (flags.parts.includes('cost') && !baseline) throw new UserError('The part `cost` needs --baseline.');
  const dir = mkdtempSync(path.join(tmpdir(), 'perennial-bench-'));
  const { databaseUrl, temporalAddress } = flags;
  const settings = {
    NODE_OPTIONS: `--require ${JSON.stringify(require.resolve('./probe'))}`,
    PROBE_DIR: dir,
  };
  const postgresSettings = flags.parts.includes('usage') ? POSTGRES_FOR_USAGE : undefined;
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
  const figures = {
    ...(flags.parts.some((part) => part !== 'cost') &&
      (await Installation.use(options, (installation) => measure(installation, flags, dir)))),
    ...(baseline &&
      flags.parts.includes('cost') &&
      (await cost(path.resolve(baseline), COSTED_RENEWALS, dir))),
  };
  console.log(flags.json ? JSON.stringify(figures) : describe(figures));
  rmSync(dir, { recursive: true });
}

main(program.parse().opts<Flags>()).catch((error: unknown) => {
  console.error(error instanceof UserError ? error.message : error);
  process.exit(1);
});
