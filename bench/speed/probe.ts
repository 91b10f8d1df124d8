import { renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { asyncLocalStorage as activityContext } from '@temporalio/activity';
import { Client, Pool } from 'pg';

// Loaded with --require into the processes under test, so that the product needs no counters for our sake.

export interface Reading {
  statements: number;
  inActivities: number;
  memoryMb: number;
  peakMemoryMb: number;
}

if (isMainThread) {
  const counts = { statements: 0, inActivities: 0 };
  const count = () => {
    counts.statements++;
    if (activityContext.getStore()) counts.inActivities++;
  };
  // A pool passes a statement on with a callback, and perhaps later, outside the activity that made it.
  for (const sender of [Pool.prototype, Client.prototype]) {
    const query = new Proxy(sender.query, {
      apply(send, self, args) {
        if (!args.some((arg) => typeof arg === 'function')) count();
        return Reflect.apply(send, self, args);
      },
    });
    Object.assign(sender, { query });
  }

  const file = path.join(String(process.env.PROBE_DIR), `probe-${process.argv[2]}.json`);
  setInterval(() => {
    const memory = {
      memoryMb: process.memoryUsage.rss() / 2 ** 20,
      peakMemoryMb: process.resourceUsage().maxRSS / 1024,
    };
    writeFileSync(`${file}.new`, JSON.stringify({ ...counts, ...memory } satisfies Reading));
    renameSync(`${file}.new`, file);
  }, 1000).unref();
}
