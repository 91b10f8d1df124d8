import { creditNotes, invoices } from '../../platform/db/schema';
import { advance } from './actions/advance';
import { dropMethod, editCustomer, erase, portalLink } from './actions/customer';
import { addEndpoint, dropEndpoint, editEndpoint, rotateEndpoint } from './actions/endpoints';
import { invoiceActions } from './actions/invoice';
import { addKey, dropMember, editMember, invite, revokeKey } from './actions/people';
import { pspForms, vaultForms } from './actions/providers';
import { refund } from './actions/refund';
import { resolve } from './actions/resolve';
import { routing } from './actions/routing';
import { settingsGroups } from './actions/settings';
import { subscriptionActions } from './actions/subscription-buttons';
import { attentionPage } from './pages/attention';
import { auditPage } from './pages/audit';
import { catalogPages } from './pages/catalog';
import { clocksPage } from './pages/clocks';
import { customerPage } from './pages/customer';
import { creditNotePage, invoicePage, pdfFrom } from './pages/documents';
import { downloads, exportsPage } from './pages/finance/exports';
import { revenuePage } from './pages/finance/revenue';
import { taxPage } from './pages/finance/tax';
import { goLivePage } from './pages/go-live';
import { importPage, importsPage } from './pages/imports';
import { creditNotesPage, customersPage, invoicesPage, paymentsPage, subscriptionsPage } from './pages/lists';
import { membersPage } from './pages/members';
import { overviewPage } from './pages/overview';
import { paymentPage } from './pages/payment';
import { providersPage } from './pages/providers';
import { settingsPage } from './pages/settings';
import { subscriptionPage } from './pages/subscription';
import { usagePage } from './pages/usage';
import { webhooksPage } from './pages/webhooks';
import type { Page } from './visit';

/** Every page and form that needs a session. The first path that fits is served. */
export const SITE: Page[] = [
  { path: '', as: 'get /subscriptions', get: overviewPage },

  { path: '/customers', as: 'get /customers', get: customersPage },
  { path: '/customers/:id', as: 'get /customers/:id', get: customerPage },
  { path: '/customers/:id/usage', as: 'get /usage_events', get: usagePage },
  ...[editCustomer, portalLink, erase, dropMethod],

  { path: '/subscriptions', as: 'get /subscriptions', get: subscriptionsPage },
  { path: '/subscriptions/:id', as: 'get /subscriptions/:id', get: subscriptionPage },
  ...subscriptionActions,

  { path: '/invoices', as: 'get /invoices', get: invoicesPage },
  { path: '/invoices/:id', as: 'get /invoices/:id', get: invoicePage },
  { path: '/invoices/:id/pdf', as: 'get /invoices/:id/pdf', get: pdfFrom(invoices) },
  ...invoiceActions,
  { path: '/credit_notes', as: 'get /credit_notes', get: creditNotesPage },
  { path: '/credit_notes/:id', as: 'get /credit_notes/:id', get: creditNotePage },
  { path: '/credit_notes/:id/pdf', as: 'get /credit_notes/:id/pdf', get: pdfFrom(creditNotes) },

  { path: '/payments', as: 'get /payments', get: paymentsPage },
  { path: '/payments/:id', as: 'get /payments/:id', get: paymentPage },
  refund,

  { path: '/finance', as: 'get /reports/movements', get: revenuePage },
  { path: '/finance/tax', as: 'get /reports/tax', get: taxPage },
  { path: '/finance/exports', as: 'get /exports/invoices', get: exportsPage },
  ...downloads,

  { path: '/attention', as: 'get /attention', get: attentionPage },
  resolve,

  { path: '/imports', as: 'get /imports', get: importsPage },
  { path: '/imports/:id', as: 'get /imports/:id', get: importPage },

  ...catalogPages,

  { path: '/settings', as: 'get /settings', get: settingsPage },
  ...settingsGroups.map(({ page }) => page),
  { path: '/settings/providers', as: 'get /psp_accounts', get: providersPage },
  ...[...Object.values(pspForms), ...Object.values(vaultForms), routing],
  { path: '/settings/webhooks', as: 'get /webhook_endpoints', get: webhooksPage },
  ...[addEndpoint, editEndpoint, rotateEndpoint, dropEndpoint],
  { path: '/settings/members', as: 'get /members', get: membersPage },
  ...[invite, editMember, dropMember, addKey, revokeKey],
  { path: '/settings/go-live', as: 'patch /settings', get: goLivePage },
  { path: '/audit', as: 'get /audit_entries', get: auditPage },

  { path: '/clocks', as: 'get /test_clocks', get: clocksPage },
  advance,
];
