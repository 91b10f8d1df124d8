import { execFile } from 'node:child_process';
import path from 'node:path';

const CHAOS = path.join(__dirname, '../../../dist/bench/chaos/main.js');

test('a small crash test charges nothing twice and misses nothing', async () => {
  const flags = '--json --subscriptions 20 --seconds 12 --pause 4 --patience 200'.split(' ');
  const { error, stdout, stderr } = await new Promise((resolve) =>
    execFile(process.execPath, [CHAOS, ...flags], (error, stdout, stderr) =>
      resolve({ error, stdout, stderr }),
    ),
  );
  if (!stdout) throw new Error(stderr);
  const report = JSON.parse(stdout);

  expect(Object.values(report.findings).flat()).toEqual([]);
  expect(error).toBeNull();
  expect(report.totals.ours).toEqual(report.totals.ledger);
  expect(report.work.periods_due).toBeGreaterThanOrEqual(40);
  for (const fault of [
    'worker killed',
    'API process killed',
    'Postgres killed',
    'Temporal killed',
    'provider drop_reply',
  ])
    expect(report.injected[fault]).toBeGreaterThan(0);
}, 300_000);
