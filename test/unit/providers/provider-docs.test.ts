import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { PSP_PROVIDERS } from '../../../src/providers/psp/registry';

const docs = path.join(__dirname, '../../../docs');
const yesOrNo = (able) => (able ? 'yes' : 'no');
const listOf = (values) => values.join(', ') || 'no';

function lifetime(seconds) {
  if (seconds === 0) return 'none';
  return seconds % 3600 === 0 ? `${seconds / 3600} h` : `${seconds / 60} min`;
}

const ROWS = {
  '`provider`': (_can, name) => `\`${name}\``,
  'Hold, for days': (can) => (can.hold ? String(can.holdDays) : 'no'),
  'Capture part of a hold': (can) => yesOrNo(can.partialCapture),
  'Release a hold': (can) => yesOrNo(can.cancelHold),
  'Refund in part': (can) => yesOrNo(can.partialRefund),
  'Save a method for free': (can) => yesOrNo(can.setup),
  'Checkout with a saved method': (can) =>
    can.debitsWithoutChallenge ? 'as a debit' : yesOrNo(can.savedMethodCheckout),
  'Collect a method': (can) => listOf(can.collect),
  'Ask for 3DS': (can) => listOf(can.threeDsChannels),
  '3DS data that is sent on': (can) => listOf(can.threeDsFields ?? []),
  'Ask for one type of method': (can) => listOf(can.methodTypes ?? []),
  'Cards from a vault': (can) => yesOrNo(can.vaultRelay),
  "Take over another provider's series": (can) => yesOrNo(can.networkTransactionId),
  'Report disputes': (can) => yesOrNo(can.disputes),
  'Resend under a key for': (can) => lifetime(can.idempotencySeconds),
  'Charges a second, by default': (can) => String(can.chargesPerSecond),
};

test('the table in docs/providers.md says what the adapters declare, and links to their pages', () => {
  const [table] = /^\| Capability.*?\n\n/ms.exec(readFileSync(path.join(docs, 'providers.md'), 'utf8'));
  const [header, , ...rows] = table
    .trim()
    .split('\n')
    .map((line) => line.split(/\s*\|\s*/).slice(1, -1));

  expect(header.slice(1)).toEqual(PSP_PROVIDERS.map(({ name, title }) => `[${title}](providers/${name}.md)`));
  expect(PSP_PROVIDERS.filter(({ name }) => !existsSync(path.join(docs, `providers/${name}.md`)))).toEqual(
    [],
  );
  expect(rows).toEqual(
    Object.entries(ROWS).map(([label, cell]) => [
      label,
      ...PSP_PROVIDERS.map(({ capabilities, name }) => cell(capabilities, name)),
    ]),
  );
});
