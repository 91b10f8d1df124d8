import { checkDatabase } from '../operations/preflight';
import type { Context } from '../runtime/context';
import { closeContext, openContext } from '../runtime/open';

/** Runs a one-off command against the installation. Logs go to stderr, which leaves stdout to the result. */
export async function asOperator(work: (ctx: Context) => Promise<void>): Promise<void> {
  const ctx = openContext(process.env, process.stderr);
  try {
    await checkDatabase(ctx);
    await work({ ...ctx, actor: 'operator:cli' });
  } finally {
    await closeContext(ctx);
  }
}
