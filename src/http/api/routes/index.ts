import type { Route } from '../route';
import { accountRoutes } from './accounts';
import { apiKeyRoutes } from './api-keys';
import { attentionRoutes } from './attention';
import { catalogRoutes } from './catalog';
import { clockRoutes } from './clocks';
import { customerRoutes } from './customers';
import { documentRoutes } from './documents';
import { financeRoutes } from './finance';
import { historyRoutes } from './history';
import { importRoutes } from './imports';
import { invoiceRoutes } from './invoices';
import { memberRoutes } from './members';
import { notificationRoutes } from './notifications';
import { pageRoutes } from './pages';
import { paymentRoutes } from './payments';
import { settingsRoutes } from './settings';
import { subscriptionRoutes } from './subscriptions';
import { usageRoutes } from './usage';

export const ROUTES: Route[] = [
  ...customerRoutes,
  ...paymentRoutes,
  ...subscriptionRoutes,
  ...usageRoutes,
  ...catalogRoutes,
  ...invoiceRoutes,
  ...pageRoutes,
  ...documentRoutes,
  ...financeRoutes,
  ...clockRoutes,
  ...accountRoutes,
  ...settingsRoutes,
  ...memberRoutes,
  ...apiKeyRoutes,
  ...notificationRoutes,
  ...importRoutes,
  ...historyRoutes,
  ...attentionRoutes,
];
