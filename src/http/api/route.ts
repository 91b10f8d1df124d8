import { z } from 'zod';
import type { Operation } from '../../app/members/permissions';
import type { TenantContext } from '../../platform/context/context';
import type { Rereadable } from '../../platform/input/rereadable';
import type { Download } from '../requests/send-file';

/** One operation under `/v1`. Its schemas validate the request, type the handler and describe it in OpenAPI. */
export interface Route<Body = unknown, Query = unknown, Answer = unknown> {
  method: 'get' | 'post' | 'patch' | 'delete';
  path: string;
  /** The OpenAPI operation id, under which `reference/operations` describes it. */
  name: string;
  summary: string;
  status?: 201;
  body?: z.ZodType<Body>;
  /** The body holds many records: it may be larger, and gives way to other requests. */
  batch?: { maxBytes: number };
  /** In place of `body`: the request's body is a file, which the handler gets as `file`. */
  upload?: { mediaType: string; maxBytes: number; description: string };
  query?: z.ZodType<Query>;
  answer: z.ZodType<Answer>;
  /** Set by `fileRoute`: the media type of an answer that is no JSON. */
  download?: string;
  handle(
    ctx: TenantContext,
    request: { id: string; body: Body; query: Query; file?: Rereadable },
  ): Promise<NoInfer<Answer>> | NoInfer<Answer>;
}

export const route = <Body, Query, Answer>(definition: Route<Body, Query, Answer>): Route => definition;

export const permissionOf = ({ method, path }: Route): Operation => `${method} /${path.slice(1)}`;

/** A `GET` that answers with a file. */
export const fileRoute = <Query>(
  definition: Omit<Route<unknown, Query, Download>, 'method' | 'answer'> & { download: string },
): Route => route({ ...definition, method: 'get', answer: z.custom<Download>() });
