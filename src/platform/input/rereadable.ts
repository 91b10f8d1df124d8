import { createHash } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { newId } from '../keys/ids';
import { bodyTooLarge } from '../errors/problems';

/** Bytes that can be read from the start any number of times, a piece at a time. */
export interface Rereadable {
  size: number;
  read(): AsyncIterable<Buffer>;
}

const PIECE_BYTES = 16 * 1024;

export const rereadable = (file: FileHandle, size: number): Rereadable => ({
  size,
  async *read() {
    for (let position = 0; position < size;) {
      const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(PIECE_BYTES), position });
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  },
});

/** Keeps a stream on disk while `use` runs. The file has no name, so not even a crash leaves it behind. */
export async function withSpooled<T>(
  stream: AsyncIterable<Buffer>,
  maxBytes: number,
  use: (bytes: Rereadable, digest: string) => Promise<T>,
): Promise<T> {
  const name = path.join(tmpdir(), newId('perennial'));
  const file = await open(name, 'wx+', 0o600);
  try {
    await unlink(name);
    const hash = createHash('sha256');
    let size = 0;
    for await (const piece of stream) {
      size += piece.length;
      if (size > maxBytes) throw bodyTooLarge(maxBytes);
      hash.update(piece);
      await file.appendFile(piece);
    }
    return await use(rereadable(file, size), hash.digest('hex'));
  } finally {
    await file.close();
  }
}
