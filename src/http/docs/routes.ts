import { Router } from 'express';
import { openApiDocument } from '../api/openapi/document';
import type { OpenApiDocument } from '../api/openapi/types';
import { ROUTES } from '../api/routes';
import type { Context } from '../../platform/context/context';
import { referencePage } from './page';

/** Both are made on first use, so that a process which is never asked starts no slower. */
export function apiReference({ config }: Context): Router {
  let document: OpenApiDocument | undefined;
  let page: string | undefined;
  const described = () => (document ??= openApiDocument(ROUTES, config.publicUrl));
  return Router()
    .get('/openapi.json', (_request, response) => void response.json(described()))
    .get('/docs', (_request, response) => void response.send((page ??= referencePage(described()).markup)));
}
