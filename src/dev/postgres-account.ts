import { spawnSync } from 'node:child_process';
import { lchownSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../platform/errors/user-error';

export interface Account {
  uid: number;
  gid: number;
}

function lookUp(user: string): Account | undefined {
  const id = (flag: string) => Number.parseInt(spawnSync('id', [flag, user], { encoding: 'utf8' }).stdout);
  const uid = id('-u');
  return uid > 0 ? { uid, gid: id('-g') } : undefined;
}

/** Postgres refuses to run as root, so root runs it as someone else. Other users need no account. */
export function accountFor(dataDir: string): Account | undefined {
  const ourUid = process.getuid?.();
  const data = statSync(dataDir, { throwIfNoEntry: false });
  if (ourUid !== 0) {
    if (!data || data.uid === ourUid) return undefined;
    throw new UserError(
      `${dataDir} belongs to another user. Start as the user who made it, or choose another folder.`,
    );
  }
  if (data && data.uid !== 0) return { uid: data.uid, gid: data.gid };

  const account = lookUp('postgres') ?? lookUp('nobody');
  if (!account) {
    throw new UserError(
      'Postgres cannot run as root. Start as an ordinary user, or add one for it: `useradd --system postgres`.',
    );
  }
  // Root owns the data only after copying it.
  if (data) handOver(dataDir, account);
  return account;
}

/** Gives the account a file, or a folder with all that is in it. */
export function handOver(target: string, account: Account | undefined): void {
  if (!account) return;
  const inside = statSync(target).isDirectory() ? readdirSync(target, { recursive: true }) : [];
  for (const name of [...inside, '.']) {
    lchownSync(path.join(target, name.toString()), account.uid, account.gid);
  }
}

/**
 * How to start a Postgres program in `dataDir`. The account may be unable to walk there, as under /root.
 * But a child enters its working folder before it gives up root, and Linux has a path straight to that.
 */
export function launchIn(dataDir: string, account: Account | undefined) {
  const dataPath = account && process.platform === 'linux' ? '/proc/self/cwd' : dataDir;
  return { dataPath, options: { cwd: dataDir, ...account } };
}
