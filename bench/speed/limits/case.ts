import { gzipSync } from 'node:zlib';
import type { TenantContext } from '../../../src/platform/context/context';
import type { ApiClient } from '../../support/http';

/** A merchant, to prepare cases with. */
export interface Stage {
  ctx: TenantContext;
  api: ApiClient;
  sandboxUrl: string;
  /** Of its session in the console. */
  cookie: string;
}

export interface Case {
  name: string;
  /** From the root, or a whole address that the API gave. */
  path: string;
  /** By default a POST if there is a body, and else a GET. */
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  /** How many are sent at once. */
  times?: number;
  status: number;
  /** What the answer must hold. */
  says?: string;
  /** The client hangs up after this much of the answer. */
  enoughBytes?: number;
}

/** Room for what surrounds the filling. */
const MARGIN = 400;

export const filling = (unit: string, bytes: number): string =>
  unit.repeat((bytes - MARGIN) / Buffer.byteLength(unit));

export const listOf = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));

export const manyKeys = (count: number, value: unknown): object =>
  Object.fromEntries(listOf(count, (index) => [`k${index.toString(36)}`, value]));

/** Two accents that normalization must put in the other order. */
export const ACCENTS = '\u0301\u0316';

/** Ten at once and gzipped, so that they cost the sender nothing and arrive together. */
export const crowd = (single: Case & { body: string }): Case => ({
  ...single,
  headers: { ...single.headers, 'content-encoding': 'gzip' },
  body: gzipSync(single.body),
  times: 10,
});

export const create = async ({ api }: Stage, path: string, body: object): Promise<string> =>
  (await api.send<{ id: string }>('POST', path, body)).id;
