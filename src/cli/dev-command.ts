import { InvalidArgumentError, type Command } from 'commander';
import { PORTS, type DevOptions } from '../dev/options';
import { examples } from './help';

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

export function addDevCommand(program: Command): void {
  const { port: api, ...others } = PORTS;
  const command = program
    .command('dev')
    .description('Run everything on this machine: Postgres, Temporal, the sandbox, the API and a worker')
    .option('--dir <folder>', 'where the data and the logs are kept', '.perennial')
    .option('--port <port>', 'for the API; 0 picks free ports for everything', portNumber, api.usual)
    .option('--no-demo', 'skip the story that the first start plays')
    .option('--no-worker', 'run no worker and no story; join your own with the env in dev.json');
  for (const { flag, purpose, usual } of Object.values(others)) {
    command.option(`${flag} <port>`, `for ${purpose} (default: ${usual}, or a free one)`, portNumber);
  }
  command
    .addHelpText('after', '\nOnce ready, it writes the addresses and the API key to dev.json in its folder.')
    .addHelpText('after', examples('perennial dev', 'perennial dev --dir /tmp/trial --port 0 --no-demo'))
    .action(async (options: DevOptions) => (await import('./dev.js')).runDev(options));
}
