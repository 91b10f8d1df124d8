import { z } from 'zod';
import { listAttention, type AttentionWithPayment } from '../../../app/reports/attention';
import type { Attention } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html, type Html } from '../../../platform/markup/html';
import { doneNotice } from '../actions/done';
import { badge, empty, heading, link, rows, tabs } from '../parts/blocks';
import { PAGE_SIZE, paged, pager } from '../parts/tables';
import type { Serve } from '../visit';
import { day, inWords } from '../words';

const STATUSES = ['open', 'resolved'] as const;
const attentionQuery = paged.extend({ status: z.enum(STATUSES).default('open') });

export const attentionPage: Serve = async ({ ctx, input, can }) => {
  const query = parseInput(attentionQuery, input);
  const { data, has_more } = await listAttention(ctx.db, ctx.tenant.id, query.status, {
    ...query,
    limit: PAGE_SIZE,
  });
  const options = STATUSES.map((status) => ({
    label: inWords(status),
    href: `?status=${status}`,
    current: status === query.status,
  }));
  const body = html`${heading('Attention', 'What Perennial will not decide for you', tabs(options))}
    ${doneNotice(input)}
    <div class="card">${attentionList(data, query.status, can('post /attention/:id/resolve'))}</div>
    ${pager(query, has_more && data.at(-1)?.id)}`;
  return { title: 'Attention', section: 'Attention', body };
};

export function attentionList(
  items: AttentionWithPayment[],
  status: Attention['status'],
  canResolve: boolean,
): Html {
  if (items.length) return rows(items.map((item) => attentionRow(item, canResolve)));
  return status === 'open'
    ? empty('All clear', 'Unknown outcomes, late payments and disputes show here.')
    : empty('Nothing resolved yet', 'Your decisions are kept here.');
}

const attentionRow = (item: AttentionWithPayment, canResolve: boolean) =>
  html`<div>
      <strong>${inWords(item.kind)}</strong>
      <p>${item.message}</p>
      ${item.note && html`<p>Note: ${item.note}</p>`}
      <small
        >${day(item.createdAt)}
        ${item.paymentId && html`· ${link(`/console/payments/${item.paymentId}`, 'View payment')}`}</small
      >
    </div>
    ${item.resolution ? badge(item.resolution) : canResolve && link(`/console/attention/${item.id}/resolve`, 'Resolve', 'button')}`;
