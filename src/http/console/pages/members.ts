import { gt, isNull, or } from 'drizzle-orm';
import { listOwned } from '../../../platform/db/lookup';
import { apiKeys, members } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { buttonTo } from '../actions/action';
import { addKey, dropMember, editMember, invite, revokeKey } from '../actions/people';
import { actions, badge, card, empty, twoLines } from '../parts/blocks';
import { code } from '../parts/detail';
import { PAGE_SIZE, paged, pager, table } from '../parts/tables';
import type { Page, Serve } from '../visit';
import { day, moment } from '../words';
import { settingsScreen } from './settings-tabs';

export const membersPage: Serve = async (visit) => {
  const { db, tenant } = visit.ctx;
  const query = parseInput(paged, visit.input);
  const [people, keys] = await Promise.all([
    listOwned(db, members, tenant.id, { ...query, limit: PAGE_SIZE }),
    listOwned(
      db,
      apiKeys,
      tenant.id,
      { limit: 100 },
      or(isNull(apiKeys.expiresAt), gt(apiKeys.expiresAt, new Date())),
    ),
  ]);
  const button = (page: Page, label: string, id: string) =>
    buttonTo(visit, page, label, { id, style: 'quiet' });
  const memberTable = table(people.data, [
    {
      title: 'Member',
      cell: ({ email }) => twoLines(html`<strong>${email}</strong>`, email === visit.who && 'You'),
    },
    { title: 'Role', cell: ({ role }) => badge(role) },
    { title: 'Added', style: 'minor', cell: ({ createdAt }) => day(createdAt) },
    {
      title: '',
      style: 'figure',
      cell: ({ id }) => actions(button(editMember, 'Change role', id), button(dropMember, 'Remove', id)),
    },
  ]);
  const keyTable = table(keys.data, [
    { title: 'Key', cell: ({ id, last4 }) => twoLines(html`<strong>…${last4}</strong>`, code(id)) },
    { title: 'Role', cell: ({ role }) => badge(role) },
    {
      title: 'Created',
      style: 'minor',
      cell: ({ createdAt, expiresAt }) =>
        twoLines(day(createdAt), expiresAt && `Stops on ${moment(expiresAt)}`),
    },
    { title: '', style: 'figure', cell: ({ id }) => button(revokeKey, 'Revoke', id) },
  ]);
  const nobody = empty('No members yet', 'Members sign in by e-mail, and the audit trail names them.');
  return settingsScreen(visit, 'Members', [
    card(
      'Members',
      [people.data.length ? memberTable : nobody, pager(query, people.has_more && people.data.at(-1)?.id)],
      buttonTo(visit, invite, 'Add a member'),
    ),
    card('API keys', keyTable, buttonTo(visit, addKey, 'New key')),
  ]);
};
