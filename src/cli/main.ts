import { Command } from 'commander';
import { UserError } from '../platform/errors/user-error';
import { importCommand } from './import-command';
import { devCommand } from './dev-command';
import { memberCommand } from './member-command';

// Each command loads its own code, so that `--help` is instant and production never loads the sandbox.
const roles = () => import('./roles.js');

const SETTINGS = `
Set by environment (docs/operations.md has every setting):
  DATABASE_URL               a postgres:// URL; run \`perennial migrate\` on it first
  PERENNIAL_ENCRYPTION_KEYS  made by \`perennial keys generate\`
  TEMPORAL_ADDRESS           host:port, with TEMPORAL_NAMESPACE and its kin
  PERENNIAL_PUBLIC_URL       where customers and providers reach the API
  PORT, PERENNIAL_HOST       where the API listens (default: 4000 on 127.0.0.1)`;

const program = new Command('perennial')
  .description('A self-hosted payment gateway and subscription biller on Temporal and Postgres')
  .showHelpAfterError();

program.addCommand(devCommand());

program
  .command('api')
  .description('Serve the API, the pay page and the console')
  .addHelpText('after', SETTINGS)
  .action(async () => (await roles()).runApi());

program
  .command('worker')
  .description('Run the workflows and their activities')
  .addHelpText('after', SETTINGS)
  .action(async () => (await roles()).runWorker());

program
  .command('migrate')
  .description('Bring the database at DATABASE_URL up to date; safe to repeat')
  .action(async () => (await roles()).runMigrate());

const tenant = program.command('tenant').description('Manage tenants');

tenant
  .command('create')
  .description('Create a tenant and print its API key, once')
  .argument('<name>', 'the name that its customers see')
  .option('--live', 'take real money; without it, the tenant is in test mode')
  .option('--json', 'print JSON')
  .action(async (name: string, options) => (await import('./tenant.js')).runTenantCreate(name, options));

tenant
  .command('list')
  .description('List the tenants')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./tenant.js')).runTenantList(options));

tenant
  .command('key')
  .description('Print a new API key for a tenant that has lost its own')
  .argument('<id>', "the tenant's id")
  .option('--revoke-others', 'end its other keys now')
  .action(async (id: string, options) => (await import('./tenant.js')).runTenantKey(id, options));

program.addCommand(memberCommand());

const keys = program.command('keys').description('Manage the keys that encrypt stored secrets');

keys
  .command('generate')
  .description('Print a new entry for PERENNIAL_ENCRYPTION_KEYS')
  .action(async () => (await import('./keys.js')).runKeysGenerate());

keys
  .command('rotate')
  .description('Encrypt everything afresh under the first key; safe while running')
  .action(async () => (await import('./keys.js')).runKeysRotate());

program.addCommand(importCommand.copyInheritedSettings(program));

program
  .command('reconcile')
  .description('Compare Postgres with Temporal and with the providers; exits with 2 if differences remain')
  .option(
    '--repair',
    'close the gap of a restore, restart missing workflows, and have payments that differ checked again',
  )
  .option('--tenant <id or name>', 'only this tenant')
  .option('--since <time>', 'ask the providers only about payments made since this date or RFC 3339 time')
  .option('--restored-from <time>', 'the time of the backup that was put back, if Temporal was lost as well')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./reconcile.js')).runReconcile(options));

program
  .command('psp')
  .description('Work with payment providers')
  .command('check')
  .description('Try a test account: charge, look up, refund, hold, capture and release')
  .argument('<target>', "a provider's name, or the id of a stored account")
  .requiredOption('--token <psp_token>', 'a saved test method that pays without a challenge')
  .option(
    '--credentials <file>',
    'JSON as for psp_accounts; - is stdin (default: $PERENNIAL_PSP_CREDENTIALS)',
  )
  .option('--amount <minor units>', 'the amount of each payment', '1000')
  .option('--currency <code>', 'their currency', 'EUR')
  .action(async (target: string, options) => (await import('./psp-check.js')).runPspCheck(target, options));

program.parseAsync().catch(async (error: unknown) => {
  const { describeError } = await import('../platform/logs/log.js');
  const { message, stack = message } = describeError(error);
  console.error(error instanceof UserError ? error.message : stack);
  process.exit(1);
});
