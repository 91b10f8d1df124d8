import { Router } from 'express';
import { openApiDocument } from '../api/openapi/document';
import { ROUTES } from '../api/routes';
import type { Context } from '../../platform/context/context';
import { referencePage } from './page';

/** Both are made on first use, so that a process which is never asked starts no slower. */
export function apiReference({ config }: Context): Router {
  let json: Promise<Buffer> | undefined;
  let page: Promise<Buffer> | undefined;
  const describe = () => openApiDocument(ROUTES, config.publicUrl);
  return Router()
    .get('/openapi.json', async (_request, response) => {
      json ??= describe().then((document) => Buffer.from(JSON.stringify(document)));
      response.type('json').send(await json);
    })
    .get('/docs', async (_request, response) => {
      page ??= describe()
        .then(referencePage)
        .then(({ markup }) => Buffer.from(markup));
      response.type('html').send(await page);
    });
}
