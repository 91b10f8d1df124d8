import { renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { Client } from 'pg';

// Loaded with --require into the processes under test, so that the product needs no counters for our sake.

export interface Reading {
  statements: number;
  memoryMb: number;
  peakMemoryMb: number;
}

if (isMainThread) {
  let statements = 0;
  Client.prototype.query = new Proxy(Client.prototype.query, {
    apply(query, client, args) {
      statements++;
      return Reflect.apply(query, client, args);
    },
  });

  const file = path.join(String(process.env.PROBE_DIR), `probe-${process.argv[2]}.json`);
  setInterval(() => {
    const memory = {
      memoryMb: process.memoryUsage.rss() / 2 ** 20,
      peakMemoryMb: process.resourceUsage().maxRSS / 1024,
    };
    writeFileSync(`${file}.new`, JSON.stringify({ statements, ...memory } satisfies Reading));
    renameSync(`${file}.new`, file);
  }, 1000).unref();
}
