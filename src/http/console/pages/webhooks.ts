import { eq } from 'drizzle-orm';
import { listOwned } from '../../../platform/db/lookup';
import {
  deliveries,
  webhookEndpoints,
  type Delivery,
  type WebhookEndpoint,
} from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { buttonTo } from '../actions/action';
import { addEndpoint, dropEndpoint, editEndpoint, rotateEndpoint } from '../actions/endpoints';
import { actions, badge, card, empty, twoLines } from '../parts/blocks';
import { table, type Column } from '../parts/tables';
import type { Serve, Visit } from '../visit';
import { counted, dayAndTime } from '../words';
import { settingsScreen } from './settings-tabs';

const DELIVERY_COLUMNS: Column<Delivery>[] = [
  {
    title: 'Latest deliveries',
    cell: ({ eventType, status, lastError }) => twoLines(eventType, status !== 'delivered' && lastError),
  },
  { title: 'Status', cell: ({ status }) => badge(status) },
  { title: 'Queued (UTC)', style: 'figure minor', cell: ({ queuedAt }) => dayAndTime(queuedAt) },
];

async function endpointBlock(
  visit: Visit,
  { id, tenantId, url, enabled, eventTypes }: WebhookEndpoint,
): Promise<Content> {
  const { data } = await listOwned(
    visit.ctx.db,
    deliveries,
    tenantId,
    { limit: 5 },
    eq(deliveries.endpointId, id),
  );
  return html`<article class="block">
    <header>
      <h3>${url} ${badge(enabled ? 'active' : 'disabled')}</h3>
      <span class="muted">${eventTypes ? counted(eventTypes.length, 'event type') : 'Every event'}</span>
    </header>
    ${actions(buttonTo(visit, editEndpoint, 'Edit', { id }), buttonTo(visit, rotateEndpoint, 'New secret', { id }), buttonTo(visit, dropEndpoint, 'Delete', { id }))}
    ${data.length > 0 && table(data, DELIVERY_COLUMNS)}
  </article>`;
}

export const webhooksPage: Serve = async (visit) => {
  const { db, tenant } = visit.ctx;
  const { data } = await listOwned(db, webhookEndpoints, tenant.id, { limit: 100 });
  const blocks = await Promise.all(data.map((endpoint) => endpointBlock(visit, endpoint)));
  const body = blocks.length
    ? blocks
    : empty('No endpoint', 'Your program hears of renewals, failures and cancellations through one.');
  return settingsScreen(
    visit,
    'Webhooks',
    card('Endpoints', body, buttonTo(visit, addEndpoint, 'Add an endpoint')),
  );
};
