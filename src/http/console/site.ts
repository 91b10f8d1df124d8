import { advance } from './actions/advance';
import { refund } from './actions/refund';
import { resolve } from './actions/resolve';
import { subscriptionActions } from './actions/subscription';
import { attentionPage } from './pages/attention';
import { clocksPage } from './pages/clocks';
import { downloads, exportsPage } from './pages/finance/exports';
import { revenuePage } from './pages/finance/revenue';
import { taxPage } from './pages/finance/tax';
import { importPage, importsPage } from './pages/imports';
import { paymentsPage, subscriptionsPage } from './pages/lists';
import { overviewPage } from './pages/overview';
import { paymentPage } from './pages/payment';
import { subscriptionPage } from './pages/subscription';
import type { Page } from './visit';

/** Every page and form that needs a session. The first path that fits is served. */
export const SITE: Page[] = [
  { path: '', as: 'get /subscriptions', get: overviewPage },

  { path: '/subscriptions', as: 'get /subscriptions', get: subscriptionsPage },
  { path: '/subscriptions/:id', as: 'get /subscriptions/:id', get: subscriptionPage },
  ...subscriptionActions,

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

  { path: '/clocks', as: 'get /test_clocks', get: clocksPage },
  advance,
];
