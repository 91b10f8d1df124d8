import type { Command } from 'commander';
import { examples } from './help';

const run = () => import('./tenant.js');

export function addTenantCommands(program: Command): void {
  const tenant = program
    .command('tenant')
    .description('Manage tenants')
    .addHelpText('after', examples('perennial tenant create "Example Shop"'));

  tenant
    .command('create')
    .description('Create a tenant and print its API key, once')
    .argument('<name>', 'the name that its customers see')
    .option('--live', 'take real money; without it, the tenant is in test mode')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('perennial tenant create "Example Shop" --live'))
    .action(async (name: string, options) => (await run()).runTenantCreate(name, options));

  tenant
    .command('list')
    .description('List the tenants')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('perennial tenant list --json'))
    .action(async (options) => (await run()).runTenantList(options));

  tenant
    .command('key')
    .description('Print a new API key for a tenant that has lost its own')
    .argument('<id>', "the tenant's id")
    .option('--revoke-others', 'end its other keys now')
    .addHelpText('after', examples('perennial tenant key ten_k4v7qzd2mxw5hr3tbn6c --revoke-others'))
    .action(async (id: string, options) => (await run()).runTenantKey(id, options));
}
