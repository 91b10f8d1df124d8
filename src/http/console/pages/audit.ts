import { listOwned, matching } from '../../../platform/db/lookup';
import { auditEntries, type AuditEntry } from '../../../platform/db/schema';
import * as field from '../../../platform/input/fields';
import { parseInput } from '../../../platform/input/validation';
import { html, type Content } from '../../../platform/markup/html';
import { empty, heading, link } from '../parts/blocks';
import { code } from '../parts/detail';
import { PAGE_SIZE, paged, pager, table } from '../parts/tables';
import type { Serve } from '../visit';
import { actorName, dayAndTime, inWords } from '../words';
import { settingsScreen } from './settings-tabs';

const auditQuery = paged.extend({ customer: field.id.optional() });

const PAGES: Record<string, string> = {
  cus: 'customers',
  sub: 'subscriptions',
  pay: 'payments',
  inv: 'invoices',
  cn: 'credit_notes',
};

function subjectOf({ subjectId, type, detail }: AuditEntry): Content {
  if (type.startsWith('member.') && detail.email) return `${detail.email} (${detail.role})`;
  const collection = PAGES[subjectId.split('_')[0] ?? ''];
  return collection ? link(`/console/${collection}/${subjectId}`, code(subjectId)) : code(subjectId);
}

export const auditPage: Serve = async (visit) => {
  const { db, tenant } = visit.ctx;
  const query = parseInput(auditQuery, visit.input);
  const { data, has_more } = await listOwned(
    db,
    auditEntries,
    tenant.id,
    { ...query, limit: PAGE_SIZE },
    matching(auditEntries.customerId, query.customer),
  );
  const listing = table(data, [
    { title: 'What', cell: ({ type }) => inWords(type) },
    { title: 'Of', style: 'minor', cell: subjectOf },
    { title: 'Who', cell: ({ actor }) => actorName(actor) },
    { title: 'When (UTC)', style: 'figure', cell: ({ recordedAt }) => dayAndTime(recordedAt) },
  ]);
  const body = html`<div class="card">
      ${data.length ? listing : empty('No entries', 'Every change is recorded here.')}
    </div>
    ${pager(query, has_more && data.at(-1)?.id)}`;
  if (!query.customer) return settingsScreen(visit, 'Audit trail', body);
  const title = heading('Audit trail', link(`/console/customers/${query.customer}`, 'Of one customer'));
  return { title: 'Audit trail', section: 'Customers', body: [title, body] };
};
