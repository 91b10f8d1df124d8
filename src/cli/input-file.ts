import { open } from 'node:fs/promises';
import { UserError } from '../platform/errors/user-error';
import { rereadable, withSpooled, type Rereadable } from '../platform/input/rereadable';

/** The file is read more than once, so a pipe is first kept on disk. */
export async function withFile<T>(name: string, use: (file: Rereadable) => Promise<T>): Promise<T> {
  if (name === '-') return withSpooled(process.stdin, Infinity, use);
  const file = await open(name).catch(({ code }: NodeJS.ErrnoException) => {
    throw new UserError(`Cannot read ${name}: ${code === 'ENOENT' ? 'there is no such file' : code}.`);
  });
  try {
    const stats = await file.stat();
    if (stats.isDirectory()) throw new UserError(`${name} is a folder, not a CSV file.`);
    return await (stats.isFile()
      ? use(rereadable(file, stats.size))
      : withSpooled(file.createReadStream(), Infinity, use));
  } finally {
    await file.close();
  }
}
