import type { Operation } from '../../../app/members/permissions';
import { html, type Content } from '../../../platform/markup/html';
import { doneNotice } from '../actions/done';
import type { Screen } from '../layout';
import { heading, sectionTabs } from '../parts/blocks';
import type { Visit } from '../visit';

const TABS = [
  ['General', '/console/settings', 'get /settings'],
  ['Providers', '/console/settings/providers', 'get /psp_accounts'],
  ['Webhooks', '/console/settings/webhooks', 'get /webhook_endpoints'],
  ['Members', '/console/settings/members', 'get /members'],
  ['Go live', '/console/settings/go-live', 'patch /settings'],
  ['Audit trail', '/console/audit', 'get /audit_entries'],
] as const satisfies [string, string, Operation][];

export function settingsScreen(
  { ctx, input, can }: Visit,
  tab: (typeof TABS)[number][0],
  content: Content,
): Screen {
  const open = TABS.filter(([, , as]) => can(as));
  const body = html`${heading('Settings', ctx.tenant.name)}
  ${sectionTabs(
    open.map(([label, href]) => [label, href]),
    tab,
  )}
  ${doneNotice(input)} ${content}`;
  return { title: tab === 'General' ? 'Settings' : tab, section: 'Settings', body };
}
