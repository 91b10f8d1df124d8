import { z } from 'zod';
import { eventFilters, listEvents } from '../../../app/usage/events';
import { findOwned } from '../../../platform/db/lookup';
import { customers } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { badge, empty, heading, link } from '../parts/blocks';
import { code } from '../parts/detail';
import { asTyped, PAGE_SIZE, pager, table } from '../parts/tables';
import type { Serve } from '../visit';
import { dayAndTime, nameOf } from '../words';

const usageQuery = z.object(eventFilters).pick({ invoice: true, line: true, starting_after: true });

export const usagePage: Serve = async ({ ctx, id, input }) => {
  const query = parseInput(usageQuery, input);
  const customer = await findOwned(ctx.db, customers, ctx.tenant.id, id);
  const { data, has_more } = await listEvents(ctx, { ...query, customer: id, limit: PAGE_SIZE });
  const listing = table(data, [
    { title: 'At (UTC)', cell: ({ at }) => dayAndTime(new Date(at)) },
    { title: 'Meter', cell: ({ meter }) => meter },
    { title: 'Your id', style: 'minor', cell: (event) => code(event.id) },
    { title: 'Status', cell: ({ status }) => badge(status) },
    { title: 'Value', style: 'figure', cell: ({ value }) => value },
  ]);
  const subtitle = [
    link(`/console/customers/${id}`, nameOf(customer)),
    query.invoice && [' · behind ', link(`/console/invoices/${query.invoice}`, 'one invoice')],
  ];
  const body = html`${heading('Usage events', subtitle)}
    <div class="card">
      ${data.length ? listing : empty('No events', 'Those that have been pruned are not shown.')}
    </div>
    ${pager(asTyped(query, input), has_more && data.at(-1)?.id)}`;
  return { title: 'Usage events', section: 'Customers', body };
};
