import { readdirSync, readFileSync } from 'node:fs';
import { sumOf } from '../../src/domain/invoicing/arithmetic';
import { SECOND } from '../../src/domain/time';
import { until } from './measures';

/** Linux counts in hundredths of a second. */
const TICK_MS = 10;

function readProcess(pid: string) {
  try {
    const [, name = '', rest = ''] = /\((.*)\) (.*)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    const fields = rest.split(' ').map(Number);
    // User and system time, its own and that of the children that it has waited for.
    const ms = sumOf(fields.slice(11, 15), (ticks) => ticks * TICK_MS);
    return [{ pid: Number(pid), parent: fields[1], name, ms }];
  } catch {
    return [];
  }
}

const allProcesses = () =>
  readdirSync('/proc')
    .filter((entry) => /^\d+$/.test(entry))
    .flatMap(readProcess);

/** The ids of those that this process has started. */
export const children = (): number[] =>
  allProcesses().flatMap(({ pid, parent }) => (parent === process.pid ? pid : []));

/** Milliseconds used so far by these processes and all that they have started. */
export function processorTime(roots: number[]) {
  const all = allProcesses();
  const family = (pid: number): typeof all =>
    all.flatMap((each) => (each.pid === pid ? each : each.parent === pid ? family(each.pid) : []));
  const ours = roots.flatMap(family);
  const of = (program: string) => sumOf(ours, ({ name, ms }) => (name.startsWith(program) ? ms : 0));
  const [total, temporal, postgres] = [of(''), of('temporal'), of('postgres')];
  return { total, temporal, postgres, node: total - temporal - postgres };
}

/** Until a second goes by in which they use less than a quarter of a core. */
export async function untilQuiet(roots: number[]): Promise<void> {
  let last = -Infinity;
  await until('all is quiet', async () => {
    const before = last;
    last = processorTime(roots).total;
    return last - before < SECOND / 4;
  });
}
