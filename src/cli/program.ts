import { Command } from 'commander';
import { addCheckCommands } from './check-commands';
import { addDevCommand } from './dev-command';
import { examples } from './help';
import { addImportCommand } from './import-command';
import { addKeyCommands } from './keys-command';
import { addMemberCommands } from './member-command';
import { addRoleCommands } from './role-commands';
import { addTenantCommands } from './tenant-command';

/** Each command loads its own code when it runs, so that `--help` is instant and production never loads the sandbox. */
export function program({ version, description }: { version: string; description: string }): Command {
  const root = new Command('perennial')
    .description(description)
    .version(version, '-V, --version', 'print the version')
    .showHelpAfterError()
    .addHelpText('after', examples('perennial dev', 'perennial import subscribers.csv --dry-run'));
  addDevCommand(root);
  addRoleCommands(root);
  addTenantCommands(root);
  addMemberCommands(root);
  addKeyCommands(root);
  addImportCommand(root);
  addCheckCommands(root);
  return root;
}
