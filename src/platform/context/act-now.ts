import { SECOND } from '../../domain/time';
import type { Context } from './context';

/** How long a caller waits for a first outcome. */
export const PATIENCE = 5 * SECOND;

/**
 * Commits an intent, then acts on it in this process, so that a customer at checkout never queues
 * behind renewals. The doorbells ring afterwards and the workflow takes over whatever is left; if this
 * process dies first, the relay rings them. `act` returns `NO_WORKFLOW_NEEDED` to have them dropped.
 */
export async function actNow<C extends Context, Intent>(
  ctx: C,
  commit: (ctx: C) => Promise<Intent>,
  act: (ctx: C, intent: Intent) => Promise<unknown>,
): Promise<Intent> {
  const holding = { ...ctx, heldBells: [] };
  const intent = await commit(holding).catch((error: unknown) => {
    void ctx.courier.deliverSoon(holding.heldBells);
    throw error;
  });
  const acting = ctx.background.run('act on a request at once', async () => {
    let result: unknown;
    try {
      result = await act(holding, intent);
    } finally {
      if (result !== NO_WORKFLOW_NEEDED) void ctx.courier.deliverSoon(holding.heldBells);
      else void ctx.background.run('drop a doorbell', () => ctx.courier.discard(holding.heldBells));
    }
  });
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([acting, new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE)))]);
  clearTimeout(timer);
  return intent;
}

export const NO_WORKFLOW_NEEDED = Symbol('no workflow needed');
