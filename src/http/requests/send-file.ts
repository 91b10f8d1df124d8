import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Response } from 'express';
import { contextOf } from './request-context';

export interface Download {
  filename: string;
  /** A stream that fails halfway cuts the connection, so that half a file never passes for a whole one. */
  bytes: Buffer | Readable;
}

export async function sendFile(
  response: Response,
  mediaType: string,
  { filename, bytes }: Download,
): Promise<void> {
  response.attachment(filename).type(mediaType);
  if (Buffer.isBuffer(bytes)) return void response.send(bytes);
  await pipeline(bytes, response).catch((err: NodeJS.ErrnoException) => {
    if (err.code !== 'ERR_STREAM_PREMATURE_CLOSE')
      contextOf(response.req).log.error({ err }, 'a download failed');
  });
}
