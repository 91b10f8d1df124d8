import { setTimeout as sleep } from 'node:timers/promises';

/** Retries `check` until it stops throwing, and returns its value. Out of time, it throws the last error. */
export async function eventually(check, { timeout = 30_000 } = {}) {
  const deadline = performance.now() + timeout;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() >= deadline) throw error;
      await sleep(25);
    }
  }
}
