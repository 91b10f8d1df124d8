import type { Command } from 'commander';
import { examples } from './help';

export function addCheckCommands(program: Command): void {
  program
    .command('reconcile')
    .description('Compare Postgres with Temporal and with the providers; exits with 2 if differences remain')
    .option(
      '--repair',
      'close the gap of a restore, restart missing workflows, and have payments that differ checked again',
    )
    .option('--tenant <id or name>', 'only this tenant')
    .option('--since <time>', 'ask the providers only about payments made since this date or RFC 3339 time')
    .option(
      '--restored-from <time>',
      'the time of the backup that was put back, if Temporal was lost as well',
    )
    .option('--json', 'print JSON')
    .addHelpText('after', examples('perennial reconcile --since 2026-03-01', 'perennial reconcile --repair'))
    .action(async (options) => (await import('./reconcile.js')).runReconcile(options));

  program
    .command('psp')
    .description('Work with payment providers')
    .addHelpText('after', examples('perennial psp check psp_k4v7qzd2mxw5hr3tbn6c --token pm_example'))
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
    .addHelpText('after', examples('perennial psp check stripe --credentials stripe.json --token pm_example'))
    .action(async (target: string, options) => (await import('./psp-check.js')).runPspCheck(target, options));
}
