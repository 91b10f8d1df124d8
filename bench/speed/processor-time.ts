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

/** Milliseconds used so far by all that this process has started. The sandbox, which runs in this one, is left out. */
export function processorTime() {
  const all = readdirSync('/proc')
    .filter((entry) => /^\d+$/.test(entry))
    .flatMap(readProcess);
  const below = (pid: number): typeof all =>
    all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...below(child.pid)]);
  const ours = below(process.pid);
  const of = (program: string) => sumOf(ours, ({ name, ms }) => (name.startsWith(program) ? ms : 0));
  const [total, temporal, postgres] = [of(''), of('temporal'), of('postgres')];
  return { total, temporal, postgres, node: total - temporal - postgres };
}

/** Until a second goes by in which less than a quarter of a core is used. */
export async function untilQuiet(): Promise<void> {
  let last = -Infinity;
  await until('all is quiet', async () => {
    const before = last;
    last = processorTime().total;
    return last - before < SECOND / 4;
  });
}
