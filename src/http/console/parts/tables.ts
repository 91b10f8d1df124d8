import { z } from 'zod';
import * as field from '../../../platform/input/fields';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { link } from './blocks';

export interface Column<Row> {
  title: string;
  cell(row: Row): Content;
  /** `figure` aligns right; `minor` is hidden on a phone. */
  style?: 'figure' | 'minor' | 'figure minor';
}

export const table = <Row>(rows: Row[], columns: Column<Row>[]): Html =>
  html`<table>
    <thead>
      <tr>
        ${columns.map(({ title, style }) => html`<th class="${style}">${title || html`<span class="unseen">Actions</span>`}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${rows.map(
        (row) =>
          html`<tr>
            ${columns.map(({ cell, style }) => html`<td class="${style}">${cell(row)}</td>`)}
          </tr>`,
      )}
    </tbody>
  </table>`;

export const PAGE_SIZE = 25;
export const paged = z.object({ starting_after: field.id.optional() });

/** Links to the first page and to the one after `lastId`, which keep the rest of the query. */
export function pager(
  { starting_after, ...rest }: Record<string, string>,
  lastId: string | false | undefined,
): Content {
  if (!starting_after && !lastId) return undefined;
  const to = (query: Record<string, string>, text: string) =>
    link(`?${new URLSearchParams(query)}`, text, 'button');
  return html`<nav class="pager" aria-label="Pages">
    ${starting_after && to(rest, 'Newest')} ${lastId && to({ ...rest, starting_after: lastId }, 'Older')}
  </nav>`;
}

/** The parameters of a parsed query as they were typed, for `pager`. */
export const asTyped = (query: object, input: Record<string, unknown>): Record<string, string> =>
  Object.fromEntries(
    Object.keys(query).flatMap((name) => (name in input ? [[name, String(input[name])]] : [])),
  );
