import type { ExportName } from '../../../../app/exports/exports';
import type { Operation } from '../../../../app/members/permissions';
import { periodOf, presentOf, startOfMonth } from '../../../../app/reports/period';
import { daysOf, rangeQuery, type Range } from '../../../../platform/db/ranges';
import { parseInput } from '../../../../platform/input/validation';
import { html, type Content, type Html } from '../../../../platform/markup/html';
import { heading, link, tabs } from '../../parts/blocks';
import type { Serve, Visit } from '../../visit';

const PAGES = [
  { label: 'Revenue', path: '/console/finance', as: 'get /reports/movements' },
  { label: 'Tax', path: '/console/finance/tax', as: 'get /reports/tax' },
  { label: 'Exports', path: '/console/finance/exports', as: 'get /exports/invoices' },
] as const satisfies { label: string; path: string; as: Operation }[];

/** What a page of finance is drawn for. */
export interface Chosen {
  period: Required<Range>;
  /** The period as a query string. */
  query: string;
}

const queryOf = (period: Required<Range>) => {
  const { from, to } = daysOf(period);
  return `from=${from}&to=${to}`;
};

function usualPeriods(now: Date) {
  const months = (first: number, count: number) => ({
    from: startOfMonth(now, first),
    to: startOfMonth(now, first + count),
  });
  const month = now.getUTCMonth();
  return {
    'This month': months(0, 1),
    'Last month': months(-1, 1),
    'Last quarter': months(-(month % 3) - 3, 3),
    'Last year': months(-month - 12, 12),
    '12 months': months(-11, 12),
  };
}

function periodPicker({ period, query }: Chosen, now: Date): Html {
  const { from, to } = daysOf(period);
  const shortcuts = Object.entries(usualPeriods(now)).map(([label, usual]) => ({
    label,
    href: `?${queryOf(usual)}`,
    current: queryOf(usual) === query,
  }));
  return html`<div class="period">
    <form>
      <label>From <input type="date" name="from" value="${from}" required /></label>
      <label>To <input type="date" name="to" value="${to}" required /></label>
      <button class="button">Show</button>
    </form>
    ${tabs(shortcuts)}
  </div>`;
}

/** A page under the heading, the tabs and the choice of period that all of them share. */
export const financePage =
  (
    title: (typeof PAGES)[number]['label'],
    subtitle: string,
    draw: (visit: Visit, chosen: Chosen) => Promise<Content> | Content,
  ): Serve =>
  async (visit) => {
    const { ctx, input } = visit;
    const period = await periodOf(ctx, parseInput(rangeQuery, { from: input.from, to: input.to }));
    const chosen = { period, query: queryOf(period) };
    const pages = PAGES.filter(({ as }) => visit.can(as)).map(({ label, path }) => ({
      label,
      href: `${path}?${chosen.query}`,
      current: label === title,
    }));
    const body = html`${heading(title, subtitle, tabs(pages))} ${periodPicker(chosen, await presentOf(ctx))}
    ${await draw(visit, chosen)}`;
    return { title, section: 'Finance', body };
  };

export const downloadLink = ({ can }: Visit, name: ExportName, { query }: Chosen): Content =>
  can(`get /exports/${name}`) && link(`/console/finance/exports/${name}?${query}`, 'Download CSV');
