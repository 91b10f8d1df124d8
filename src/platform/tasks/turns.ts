/** Work as short as this never waits. */
const GRACE_MS = 2;
const TURN_MS = 10;

const waiting: (() => void)[] = [];

function callNext(): void {
  waiting.shift()?.();
  if (waiting.length) setImmediate(callNext);
}

/** Await it before a costly step. However many wait, one goes on in each round of the event loop. */
export const nextTurn = (): Promise<void> =>
  new Promise((go) => {
    if (waiting.push(go) === 1) setImmediate(callNext);
  });

/** Gives a function to await between the steps of long work. It lets other requests in once a turn is used up. */
export function takingTurns(): () => Promise<void> {
  let endsAt = performance.now() + GRACE_MS;
  return async () => {
    if (performance.now() < endsAt) return;
    await nextTurn();
    endsAt = performance.now() + TURN_MS;
  };
}
