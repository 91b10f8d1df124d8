import { z } from 'zod';
import { reconcile, type Reconciliation } from '../app/reconcile/reconcile';
import { UserError } from '../platform/errors/user-error';
import { asOperator, chooseTenant } from './operator';

/** 1 is for a command that could not run. */
const DIFFERENCES_REMAIN = 2;

interface Flags {
  repair?: boolean;
  json?: boolean;
  tenant?: string;
  since?: string;
  restoredFrom?: string;
}

export async function runReconcile({ repair, json, tenant, ...times }: Flags): Promise<void> {
  const since = parseTime('--since', times.since);
  const restoredFrom = parseTime('--restored-from', times.restoredFrom);
  await asOperator(async (ctx) => {
    const tenantId = tenant === undefined ? undefined : (await chooseTenant(ctx, tenant)).id;
    const result = await reconcile(ctx, { repair, since, restoredFrom, tenantId });
    console.log(json ? JSON.stringify(result) : describe(result, repair));
    if (result.remaining) process.exitCode = DIFFERENCES_REMAIN;
  });
}

function parseTime(flag: string, text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  if (z.union([z.iso.date(), z.iso.datetime({ offset: true })]).safeParse(text).success)
    return new Date(text);
  throw new UserError(`${flag} takes a date such as 2026-03-01, or a time such as 2026-03-01T12:00:00Z.`);
}

function describe({ checked, differences, remaining }: Reconciliation, repairing = false): string {
  const counts = Object.entries(checked).map(([name, count]) => `${name.replaceAll('_', ' ')}: ${count}`);
  const advice = remaining && !repairing ? ' Run again with --repair.' : '';
  return [
    ...differences.map(
      ({ id, kind, detail, repaired }) => `${id}  ${kind}: ${detail}${repaired ? ' (repaired)' : ''}`,
    ),
    `Checked ${counts.join(', ')}.`,
    differences.length
      ? `Differences: ${differences.length} found, ${remaining} left.${advice}`
      : 'No differences.',
  ].join('\n');
}
