import { styleText } from 'node:util';
import type { Addresses, DevFolder } from './folder';

export type Style = 'bold' | 'dim' | 'green' | 'yellow' | 'red' | 'cyan';

export const paint = (style: Style, text: string): string =>
  process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;

export const progress = (message: string): void => console.log(paint('dim', `${message}…`));

export function showReady(addresses: Addresses, folder: DevFolder, { worker }: { worker: boolean }): void {
  const { api_url: api, api_key: key } = addresses;
  const row = (label: string, value: string) => `  ${label.padEnd(13)}${paint('cyan', value)}`;
  const noWorker = `No worker is running. Start \`perennial worker\` with the env in ${folder.path('dev.json')}.`;
  const lines = [
    '',
    `${paint('bold', 'Perennial is ready')} ${paint('dim', `after ${process.uptime().toFixed(1)} s`)}`,
    '',
    row('API', api),
    row('Console', `${api}/console`),
    row('Reference', `${api}/docs`),
    row('Temporal UI', addresses.temporal_ui_url),
    row('Sandbox', addresses.sandbox_url),
    row('API key', key),
    row('Log', folder.path('perennial.log')),
    '',
    'Try:',
    `  curl -H 'Authorization: Bearer ${key}' '${api}/v1/subscriptions?limit=1'`,
    '',
    ...(worker ? [] : [noWorker]),
    'Ctrl-C stops everything.',
  ];
  console.log(lines.join('\n'));
}
