import type { Response } from 'express';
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
  if (isPage(body)) response.send(await pageAsJson(body));
  else response.json(body);
}

interface Page {
  data: unknown[];
  has_more: boolean;
}

const isPage = (body: unknown): body is Page => Object.keys(Object(body)).join() === 'data,has_more';

/** An object at a time, as a page of the largest invoices has tens of megabytes. */
async function pageAsJson({ data, has_more }: Page): Promise<Buffer> {
  const giveWay = takingTurns();
  const pieces = [Buffer.from('{"data":[')];
  for (const [index, object] of data.entries()) {
    pieces.push(Buffer.from((index ? ',' : '') + JSON.stringify(object)));
    await giveWay();
  }
  return Buffer.concat([...pieces, Buffer.from(`],"has_more":${has_more}}`)]);
}
