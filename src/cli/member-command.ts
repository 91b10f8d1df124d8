import { Command, Option } from 'commander';
import { ROLES } from '../domain/roles';

const run = () => import('./member.js');

export function memberCommand(): Command {
  const member = new Command('member')
    .description('Manage the people who sign in to the console')
    .showHelpAfterError();
  const command = (name: string, description: string) =>
    member
      .command(name)
      .description(description)
      .option('--tenant <id or name>', 'needed if there are several');

  command('add <email>', 'Add a member, and print a link that signs them in')
    .addOption(new Option('--role <role>', 'what they may do').choices(ROLES).default('admin'))
    .option('--json', 'print JSON')
    .action(async (email: string, options) => (await run()).runMemberAdd(email, options));
  command('link <email>', 'Print a new link that signs a member in').action(async (email: string, options) =>
    (await run()).runMemberLink(email, options),
  );
  command('list', 'List the members')
    .option('--json', 'print JSON')
    .action(async (options) => (await run()).runMemberList(options));
  command('remove <email>', 'Remove a member, which signs them out').action(async (email: string, options) =>
    (await run()).runMemberRemove(email, options),
  );
  return member;
}
