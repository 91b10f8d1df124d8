import type { ErrorCode, Refusal } from './errors';

/** What the reference says of one operation, beyond what its route and its schemas do. */
export interface Entry {
  /** What it does and what follows, in Markdown. */
  description: string;
  /** Examples. A file is a string. */
  query?: Record<string, string | number>;
  request?: unknown;
  answer: unknown;
  /** Left out here, as they follow from the route: those of any request, `forbidden`, and `not_found` for its path or cursor. */
  errors?: (ErrorCode | Refusal)[];
}

/** By operation id. */
export type Entries = Record<string, Entry>;

/** An operation that lists, whose example is a page of one. */
export const listing = (description: string, example: unknown): Entry => ({
  description,
  answer: { data: [example], has_more: false },
});
