import { setImmediate } from 'node:timers/promises';

const TURN_MS = 10;

/** Gives a function to await between steps of long work. It lets other requests in once a turn is used up. */
export function takingTurns(): () => Promise<void> {
  let began = performance.now();
  return async () => {
    if (performance.now() - began < TURN_MS) return;
    await setImmediate();
    began = performance.now();
  };
}
