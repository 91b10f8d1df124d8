import { execFile } from 'node:child_process';
import path from 'node:path';

const CHAOS = path.join(__dirname, '../../../dist/bench/chaos/main.js');

test('a small crash test charges nothing twice and misses nothing', async () => {
  const flags =
    '--json --subscriptions 20 --imports 6 --periods 3 --teams 3 --seconds 12 --pause 4 --patience 300'.split(
      ' ',
    );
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

  expect(report.work).toMatchObject({ tenants: 2, final_invoices: 2 });
  expect(report.work.invoices_for_changes).toBeGreaterThanOrEqual(4);
  expect(report.work.credit_notes).toBeGreaterThanOrEqual(6);
  expect(report.periods_by_cohort).toMatchObject({
    imported_behind: 18,
    on_test_clocks: 10,
    across_the_restore: 60,
  });
  expect(report.restore.refunds_in_the_gap).toBe(3);
  expect(report.restore.charges_adopted).toBeGreaterThan(0);
}, 900_000);
