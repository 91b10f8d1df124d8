import { checkDatabase } from '../operations/preflight';
import type { Context } from '../runtime/context';
import { withOperatorContext } from '../runtime/open';

/** Runs a command against the installation, once its database is up and migrated. */
export const asOperator = (work: (ctx: Context) => Promise<void>): Promise<void> =>
  withOperatorContext(process.env, async (ctx) => {
    await checkDatabase(ctx);
    await work(ctx);
  });
