import type { Command } from 'commander';
import { examples } from './help';

const roles = () => import('./roles.js');

const SETTINGS = `
Set by environment (docs/operations.md has every setting):
  DATABASE_URL               a postgres:// URL; run \`perennial migrate\` on it first
  PERENNIAL_ENCRYPTION_KEYS  made by \`perennial keys generate\`
  TEMPORAL_ADDRESS           host:port, with TEMPORAL_NAMESPACE and its kin
  PERENNIAL_PUBLIC_URL       where customers and providers reach the API
  PORT, PERENNIAL_HOST       where the API listens (default: 4000 on 127.0.0.1)`;

export function addRoleCommands(program: Command): void {
  program
    .command('api')
    .description("Serve the API, the console and customers' pages")
    .addHelpText('after', SETTINGS)
    .addHelpText('after', examples('PORT=8080 perennial api'))
    .action(async () => (await roles()).runApi());

  program
    .command('worker')
    .description('Run the workflows and their activities')
    .addHelpText('after', SETTINGS)
    .addHelpText('after', examples('TEMPORAL_ADDRESS=localhost:7233 perennial worker'))
    .action(async () => (await roles()).runWorker());

  program
    .command('migrate')
    .description('Bring the database at DATABASE_URL up to date; safe to repeat')
    .addHelpText('after', examples('DATABASE_URL=postgres://localhost/perennial perennial migrate'))
    .action(async () => (await roles()).runMigrate());
}
