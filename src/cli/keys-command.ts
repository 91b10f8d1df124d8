import type { Command } from 'commander';
import { examples } from './help';

export function addKeyCommands(program: Command): void {
  const keys = program
    .command('keys')
    .description('Manage the keys that encrypt stored secrets')
    .addHelpText('after', examples('perennial keys generate'));

  keys
    .command('generate')
    .description('Print a new entry for PERENNIAL_ENCRYPTION_KEYS')
    .addHelpText('after', examples('perennial keys generate'))
    .action(async () => (await import('./keys.js')).runKeysGenerate());

  keys
    .command('rotate')
    .description('Encrypt everything afresh under the first key; safe while running')
    .addHelpText('after', examples('PERENNIAL_ENCRYPTION_KEYS=$NEW_KEY,$OLD_KEY perennial keys rotate'))
    .action(async () => (await import('./keys.js')).runKeysRotate());
}
