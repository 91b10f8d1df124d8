import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { mapConcurrently } from '../../platform/tasks/concurrency';
import { closeGap, describeRestore, unfinishedRestores } from '../restores/close-gap';
import { declareRestore } from '../restores/open-gap';
import type { Recovery } from '../restores/recovery';
import { compareWithTemporal } from '../restores/watch';
import { CONCURRENCY, type Finding, type Suspect } from './check';
import { scanProviders } from './providers';
import { scanWorkflows } from './workflows';

/** A running system is always a little out of step with itself, so a difference counts only if it lasts. */
const SECOND_LOOK = SECOND;
/** Repairs are waited for until none has taken effect for this long. */
const PATIENCE = 15 * SECOND;

export interface ReconcileOptions {
  repair?: boolean;
  tenantId?: string;
  since?: Date;
  /** The time of the backup, for a restore that Temporal cannot show. */
  restoredFrom?: Date;
}

export interface Difference {
  kind: Finding['kind'] | Recovery['kind'];
  detail: string;
  id: string;
  tenant: string;
  /** It was looked at again after the repair, and was gone. */
  repaired: boolean;
}

export interface Reconciliation {
  checked: Record<string, number>;
  differences: Difference[];
  remaining: number;
}

type Confirmed = Suspect & { finding: Finding };

export async function reconcile(ctx: Context, options: ReconcileOptions): Promise<Reconciliation> {
  const recoveries = await recover(ctx, options);
  const scans = Object.entries({
    ...(await scanWorkflows(ctx, options.tenantId)),
    payments_at_providers: await scanProviders(ctx, options.tenantId, options.since),
  });
  const found = await stillWrong(scans.flatMap(([, { suspects }]) => suspects));
  const left = new Set(options.repair ? await repair(found) : found);
  const differences = [
    ...recoveries,
    ...found.map((each) => ({
      id: each.id,
      tenant: each.tenant,
      ...each.finding,
      repaired: !left.has(each),
    })),
  ];
  return {
    checked: Object.fromEntries(scans.map(([name, { checked }]) => [name, checked])),
    differences,
    remaining: differences.filter(({ repaired }) => !repaired).length,
  };
}

/** A restore is of the whole database, so it is repaired for all tenants at once. */
async function recover(ctx: Context, { repair, restoredFrom }: ReconcileOptions): Promise<Recovery[]> {
  if (restoredFrom) await declareRestore(ctx, restoredFrom);
  // If Temporal does not answer, the scan of the workflows says so.
  await ctx.background.run("compare the database with Temporal's mark", () =>
    compareWithTemporal(ctx, { atStart: !restoredFrom }),
  );
  const recoveries: Recovery[] = [];
  for (const restore of await unfinishedRestores(ctx.db))
    recoveries.push(...(repair ? await closeGap(ctx, restore) : [describeRestore(restore, false)]));
  return recoveries;
}

async function lookAgain(suspects: Suspect[]): Promise<(Finding | undefined)[]> {
  if (suspects.length) await sleep(SECOND_LOOK);
  return mapConcurrently(suspects, CONCURRENCY, (suspect) => suspect.examine());
}

async function stillWrong(suspects: Suspect[]): Promise<Confirmed[]> {
  const findings = await lookAgain(suspects);
  return suspects.flatMap((suspect, index) => {
    const finding = findings[index];
    return finding ? [{ ...suspect, finding }] : [];
  });
}

/** Gives those that are left. */
async function repair(found: Confirmed[]): Promise<Confirmed[]> {
  const unanswered = found.filter(({ finding }) => finding.kind === 'unchecked');
  let left = found.filter(({ finding }) => finding.kind !== 'unchecked');
  await mapConcurrently(left, CONCURRENCY, (each) => each.repair());

  for (let giveUpAt = Date.now() + PATIENCE; left.length && Date.now() < giveUpAt;) {
    const findings = await lookAgain(left);
    if (findings.includes(undefined)) giveUpAt = Date.now() + PATIENCE;
    left = left.filter((_, index) => findings[index]);
  }
  return [...unanswered, ...left];
}
