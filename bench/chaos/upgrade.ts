import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../src/domain/time';
import type { Installation } from '../support/installation';
import type { Plan } from './plan';
import type { Storm } from './storm';

/** The share of the storm that the old release has alone, and that each process then waits for its turn. */
const ALONE = { share: 1 / 3, longest: 60 };
const BETWEEN = { share: 1 / 10, longest: 15 };

/** Migrates, then replaces the workers and the API processes one at a time. Gives the time of the migration. */
export async function rollOut(root: string, { seconds }: Plan, installation: Installation, storm: Storm) {
  const wait = ({ share, longest }: typeof ALONE) => sleep(Math.min(seconds * share, longest) * SECOND);
  await wait(ALONE);
  const postgres = installation.servers.find(({ name }) => name === 'Postgres');
  const migrate = () => installation.migrateTo(root);
  await (postgres ? postgres.exclusively(migrate) : migrate());
  const migratedAt = Date.now();

  for (const role of [...installation.workers, ...installation.apis]) {
    await wait(BETWEEN);
    await role.exclusively(async () => {
      await installation.retire(role);
      await storm.restart(role);
    });
  }
  return migratedAt;
}
