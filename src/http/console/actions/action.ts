import { findOwned, type OwnedTable } from '../../../platform/db/lookup';
import type { Content } from '../../../platform/markup/html';
import { link } from '../parts/blocks';
import type { Page, Visit } from '../visit';
import { form, type Form } from './form';

interface Action<Table extends OwnedTable, Result, Row = Table['$inferSelect']> extends Omit<
  Form<Row, Result>,
  'path' | 'find' | 'back'
> {
  collection: string;
  verb: string;
  table: Table;
  back(id: string, row: Row): string;
}

/** A form about one object, at `/<collection>/:id/<verb>`. Opened from its customer's page, it leads back there. */
export function action<Table extends OwnedTable, Result>({
  collection,
  verb,
  table,
  back,
  ...rest
}: Action<Table, Result>): Page {
  return form({
    ...rest,
    path: `/${collection}/:id/${verb}`,
    keeps: ['from'],
    find: ({ ctx, id }) => findOwned(ctx.db, table, ctx.tenant.id, id),
    back: (row, { id, input }) =>
      input.from === 'customer' && row.customerId ? `/console/customers/${row.customerId}` : back(id, row),
  });
}

/** A form that makes something new, or changes the tenant's own settings. */
export const plainForm = <Result>({
  back,
  ...rest
}: Omit<Form<undefined, Result>, 'find' | 'back'> & { back: string }): Page =>
  form({ ...rest, find: () => undefined, back: () => back });

/** The button that opens a page, for those whose role allows it. */
export function buttonTo(
  visit: Pick<Visit, 'can'>,
  page: Page,
  label: string,
  { id = '', query = '', style = 'button' } = {},
): Content {
  return (
    visit.can(page.as) && link(`/console${page.path.replace(':id', id)}${query && `?${query}`}`, label, style)
  );
}
