import type { Response } from 'express';
import { sumOf } from '../../domain/invoicing/arithmetic';
import { takingTurns } from '../../platform/tasks/turns';

export interface Answer {
  status: number;
  body: unknown;
  replayed?: boolean;
}

export async function sendAnswer(response: Response, { status, body, replayed }: Answer): Promise<void> {
  if (replayed) response.set('Idempotent-Replayed', 'true');
  if (status === 429 && !response.get('Retry-After')) response.set('Retry-After', '1');
  if (status === 401) response.set('WWW-Authenticate', 'Bearer');
  response.status(status).type(status < 400 ? 'application/json' : 'application/problem+json');
  if (isPage(body)) await sendPage(response, body);
  else response.json(body);
}

interface Page {
  data: unknown[];
  has_more: boolean;
}

const isPage = (body: unknown): body is Page => Object.keys(Object(body)).join() === 'data,has_more';

/** An object at a time, as a page of the largest invoices has tens of megabytes. */
async function sendPage(response: Response, { data, has_more }: Page): Promise<void> {
  const giveWay = takingTurns();
  const pieces = [Buffer.from('{"data":[')];
  for (const [index, object] of data.entries()) {
    pieces.push(Buffer.from((index ? ',' : '') + JSON.stringify(object)));
    await giveWay();
  }
  pieces.push(Buffer.from(`],"has_more":${has_more}}`));
  response.set('Content-Length', String(sumOf(pieces, ({ length }) => length)));
  for (const piece of pieces) response.write(piece);
  response.end();
}
