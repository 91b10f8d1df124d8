import { presentClock } from '../../../clocks/clocks';
import { listOwned } from '../../../db/lookup';
import { testClocks } from '../../../db/schema';
import { parseInput } from '../../../runtime/validation';
import { html } from '../../html';
import { badge, empty, heading, link, twoLines } from '../parts/blocks';
import { code } from '../parts/detail';
import { PAGE_SIZE, paged, pager, table } from '../parts/tables';
import type { Serve } from '../visit';
import { day, moment } from '../words';

export const clocksPage: Serve = async ({ ctx, input }) => {
  const query = parseInput(paged, input);
  const { data, has_more } = await listOwned(ctx.db, testClocks, ctx.tenant.id, {
    ...query,
    limit: PAGE_SIZE,
  });
  const listing = table(data, [
    { title: 'Stands at', cell: ({ id, now }) => twoLines(html`<strong>${moment(now)}</strong>`, code(id)) },
    { title: 'Status', cell: (clock) => badge(presentClock(clock).status) },
    {
      title: 'Action',
      style: 'figure',
      cell: ({ id, target }) =>
        target ? `To ${day(target)}` : link(`/console/clocks/${id}/advance`, 'Advance', 'button'),
    },
  ]);
  const body = html`${heading('Test clocks', 'Move time forward for test customers, and watch their billing unfold')}
    <div class="card">
      ${data.length ? listing : empty('No test clocks', 'In test mode, create one with POST /v1/test_clocks.')}
    </div>
    ${pager(query, has_more && data.at(-1)?.id)}`;
  return { title: 'Test clocks', section: 'Test clocks', body, refresh: data.some(({ target }) => target) };
};
