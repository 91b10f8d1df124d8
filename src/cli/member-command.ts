import { Option, type Command } from 'commander';
import { ROLES } from '../domain/roles';
import { examples } from './help';

const run = () => import('./member.js');

export function addMemberCommands(program: Command): void {
  const member = program
    .command('member')
    .description('Manage the people who sign in to the console')
    .addHelpText('after', examples('perennial member add you@example.com'));
  const command = (name: string, description: string) =>
    member
      .command(name)
      .description(description)
      .option('--tenant <id or name>', 'needed if there are several');

  command('add <email>', 'Add a member, and print a link that signs them in')
    .addOption(new Option('--role <role>', 'what they may do').choices(ROLES).default('admin'))
    .option('--json', 'print JSON')
    .addHelpText('after', examples('perennial member add ada@example.com --role finance'))
    .action(async (email: string, options) => (await run()).runMemberAdd(email, options));
  command('link <email>', 'Print a new link that signs a member in')
    .addHelpText('after', examples('perennial member link ada@example.com'))
    .action(async (email: string, options) => (await run()).runMemberLink(email, options));
  command('list', 'List the members')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('perennial member list --tenant "Example Shop"'))
    .action(async (options) => (await run()).runMemberList(options));
  command('remove <email>', 'Remove a member, which signs them out')
    .addHelpText('after', examples('perennial member remove ada@example.com'))
    .action(async (email: string, options) => (await run()).runMemberRemove(email, options));
}
