import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { isMainThread } from 'node:worker_threads';

// Loaded with --require into the API. On SIGUSR2 it writes the worst that it has seen since the last one.

export interface Worst {
  /** The longest time between two ticks of a 1 ms timer. */
  holdMs: number;
  /** The most processor time that the main thread used between two, which other programs disturb far less. */
  busyMs: number;
  heapMb: number;
  memoryMb: number;
}

const processorMs = () => parseInt(readFileSync('/proc/thread-self/schedstat', 'utf8')) / 1e6;

if (isMainThread && process.argv[2] === 'api') {
  const dir = String(process.env.PROBE_DIR);
  const nothing = (): Worst => ({ holdMs: 0, busyMs: 0, heapMb: 0, memoryMb: 0 });
  let worst = nothing();
  let [wall, used] = [performance.now(), processorMs()];

  const tick = () => {
    const [wallBefore, usedBefore] = [wall, used];
    [wall, used] = [performance.now(), processorMs()];
    worst = {
      holdMs: Math.max(worst.holdMs, wall - wallBefore),
      busyMs: Math.max(worst.busyMs, used - usedBefore),
      heapMb: Math.max(worst.heapMb, getHeapStatistics().used_heap_size / 2 ** 20),
      memoryMb: Math.max(worst.memoryMb, process.memoryUsage.rss() / 2 ** 20),
    };
  };
  setInterval(tick, 1).unref();

  process.on('SIGUSR2', () => {
    tick();
    writeFileSync(path.join(dir, 'worst.new'), JSON.stringify(worst));
    renameSync(path.join(dir, 'worst.new'), path.join(dir, 'worst.json'));
    worst = nothing();
  });
  writeFileSync(path.join(dir, 'api.pid'), String(process.pid));
}
