import type { Command } from 'commander';
import { COLUMNS } from '../app/imports/columns';
import { examples } from './help';

const columns = Object.entries(COLUMNS).map(([name, { about, aliases }]) => {
  const others = aliases.split(/\s+/).slice(0, 4).join(', ');
  return `  ${name.padEnd(22)}${about}${others && `\n${' '.repeat(24)}(or ${others})`}`;
});

const HELP = `
An export of Stripe, WooCommerce, Recurly or Chargebee is recognised by its header.
Other files have these columns, in any order and any case, which an export can be given too:
${columns.join('\n')}

Nobody is charged before their paid_through. A bare date means 00:00 on that day in
the row's time zone; a date that has passed is charged at once.

Rows with errors are listed and left out, the rest are imported, and the exit code is 1.
Running a file again is safe: whoever was imported before is skipped.

It uses the \`perennial dev\` that runs in --dir, or else DATABASE_URL and the other
settings of \`perennial api\`.`;

export function addImportCommand(program: Command): void {
  program
    .command('import')
    .summary('Import existing subscribers from a CSV file')
    .description(
      'Import existing subscribers from a CSV file, charging nobody before their paid-through date',
    )
    .argument('<file>', 'the CSV file, or - for standard input')
    .option('--dry-run', 'check every row and report, but import nobody')
    .option('--mend', 'correct those who were imported before and have not been billed yet')
    .option('--json', 'print the report as JSON')
    .option('--tenant <id or name>', 'needed when there are several')
    .option('--dir <folder>', 'the folder of a running `perennial dev` (default: .perennial)')
    .optionsGroup('When the file is ambiguous:')
    .option('--amount-unit <major|minor>', 'whether 1000 is 1000.00 or 10.00')
    .option('--decimal-mark <point|comma>', 'whether 1.234 has decimals or thousands')
    .option('--date-order <dmy|mdy|ymd>', 'whether 03/04/2026 is 3 April or 4 March')
    .option('--encoding <name>', 'if not UTF-8, UTF-16 or Windows-1252')
    .option('--ignore-columns <headers>', 'pass over these columns, set off by commas')
    .optionsGroup('Tokens:')
    .option('--tokens <file>', "a second CSV file, with each customer's token")
    .option('--check-tokens', 'ask the provider whether it knows each token')
    .optionsGroup('For rows that do not say:')
    .option('--currency <code>', 'such as EUR')
    .option('--time-zone <zone>', 'such as Europe/Paris (default: UTC)')
    .option('--psp-account <id or provider>', 'where the tokens live (default: your default account)')
    .optionsGroup('Billing:')
    .option('--inclusive-dates', 'a date is the last paid day: charge on the day after')
    .option('--allow-overdue', 'take dates a period or more in the past, and bill the missed periods')
    .option('--test-clock <id>', 'put the customers on this test clock')
    .addHelpText('after', HELP)
    .addHelpText(
      'after',
      examples(
        'perennial import subscribers.csv --dry-run',
        'perennial import stripe-subscriptions.csv --tokens stripe-customers.csv --check-tokens',
        'perennial import export.csv --amount-unit minor --date-order dmy --currency EUR',
      ),
    )
    .action(async (file: string, flags) => (await import('./import.js')).runImportCommand(file, flags));
}
