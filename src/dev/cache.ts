import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { UserError } from '../platform/errors/user-error';

export function userCacheDir(env = process.env): string {
  return path.resolve(env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'perennial');
}

function makeDraftOf(folder: string): string {
  try {
    mkdirSync(path.dirname(folder), { recursive: true });
    return mkdtempSync(`${folder}.draft-`);
  } catch (cause) {
    throw new UserError(
      `Cannot write to the cache, ${path.dirname(folder)}. Make it writable, or set XDG_CACHE_HOME to a folder that is.`,
      { cause },
    );
  }
}

/** Fills `folder` unless it exists. It appears whole or not at all, even when processes race to fill it. */
export async function fillOnce(folder: string, fill: (draft: string) => Promise<void> | void): Promise<void> {
  if (existsSync(folder)) return;
  const draft = makeDraftOf(folder);
  try {
    await fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    const anotherWon = existsSync(folder);
    if (!anotherWon) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
