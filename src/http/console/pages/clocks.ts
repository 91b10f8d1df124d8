import { presentClock } from '../../../app/clocks/clocks';
import { listClocks } from '../../../app/reports/clocks';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { badge, empty, heading, link, twoLines } from '../parts/blocks';
import { code } from '../parts/detail';
import { PAGE_SIZE, paged, pager, table } from '../parts/tables';
import type { Serve } from '../visit';
import { counted, day, dayAndTime } from '../words';

function namesOf(residents: { name: string; count: number } | undefined): string {
  if (!residents) return 'Nobody yet';
  return residents.count === 1
    ? residents.name
    : `${residents.name} and ${counted(residents.count - 1, 'other')}`;
}

export const clocksPage: Serve = async ({ ctx, input, can }) => {
  const query = parseInput(paged, input);
  const { data, has_more } = await listClocks(ctx.db, ctx.tenant.id, {
    ...query,
    limit: PAGE_SIZE,
  });
  const listing = table(data, [
    {
      title: 'Customers',
      cell: ({ id, residents }) => twoLines(html`<strong>${namesOf(residents)}</strong>`, code(id)),
    },
    { title: 'Time (UTC)', cell: ({ now }) => dayAndTime(now) },
    { title: 'Status', style: 'minor', cell: (clock) => badge(presentClock(clock).status) },
    {
      title: 'Action',
      style: 'figure',
      cell: ({ id, target }) =>
        target
          ? `Advancing to ${day(target)}`
          : can('post /test_clocks/:id/advance') &&
            link(`/console/clocks/${id}/advance`, 'Advance', 'button'),
    },
  ]);
  const body = html`${heading('Test clocks', 'Move time forward for test customers, and watch their billing unfold')}
    <div class="card">
      ${data.length ? listing : empty('No test clocks', 'In test mode, create one with POST /v1/test_clocks.')}
    </div>
    ${pager(query, has_more && data.at(-1)?.id)}`;
  return { title: 'Test clocks', section: 'Test clocks', body, refresh: data.some(({ target }) => target) };
};
