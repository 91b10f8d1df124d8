import type { Report } from './run';

const EXAMPLES = 5;

const TITLES: Record<keyof Report['findings'], string> = {
  charged_twice: 'periods or payments charged twice',
  periods_missed: 'due periods missed',
  requests_lost: 'acknowledged requests lost',
  differences: "differences between the ledger's totals and ours",
  invoices: 'invoices or credit notes that differ from what was bought, or from the ledger',
  numbers: 'document numbers repeated, or missing and not on record',
  reconcile: 'differences found by perennial reconcile',
  crashes: 'processes that ended by themselves',
};

const line = (count: number, what: string) => `${String(count).padStart(12)}  ${what.replaceAll('_', ' ')}`;

const section = (title: string, counts: Record<string, number>) => [
  '',
  title,
  ...Object.entries(counts).map(([what, count]) => line(count, what)),
];

export function describeReport(report: Report): string {
  const { seed, providers, seconds, catch_up_seconds, findings, totals } = report;
  return [
    `Seed ${seed}; ${providers.join(', ')}; ${seconds} s of faults, then ${catch_up_seconds} s to catch up.`,
    ...(report.sabotage ? ['Sabotaged: this copy resends a charge without looking for it first.'] : []),
    ...report.not_restarted.map((server) => `${server} was given to us, so it was not restarted.`),
    ...section('Work', report.work),
    ...section('Periods judged, by cohort', report.periods_by_cohort),
    ...(report.upgrade ? section('The upgrade', report.upgrade) : []),
    ...(report.restore ? section('The restore', report.restore) : []),
    ...section('Faults that struck', report.injected),
    ...section("Charges, by what their provider's webhooks were doing", report.charges_by_webhook_mode),
    ...section('Effects', report.effects),
    ...section("The ledger's totals, in cents", totals.ledger),
    ...section('Our totals', totals.ours),
    '',
    'Verdict',
    ...(Object.keys(TITLES) as (keyof typeof TITLES)[]).flatMap((kind) => [
      line(findings[kind].length, TITLES[kind]),
      ...findings[kind].slice(0, EXAMPLES).map((finding) => `${' '.repeat(16)}${finding}`),
    ]),
    '',
    report.passed ? 'PASSED' : 'FAILED',
  ].join('\n');
}
