import { setTimeout as sleep } from 'node:timers/promises';

/** Retries `check` until it stops throwing, and returns its value. Out of time, it throws the last error. */
export async function eventually(check, { timeout = 30_000 } = {}) {
  const deadline = performance.now() + timeout;
  // Each look takes the processor from what it waits for, so the looks thin out.
  for (let pause = 25; ; pause = Math.min(pause * 1.2, 100)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() >= deadline) throw error;
      await sleep(pause);
    }
  }
}
