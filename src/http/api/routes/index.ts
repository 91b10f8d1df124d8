import type { Route } from '../route';
import { accountRoutes } from './accounts';
import { apiKeyRoutes } from './api-keys';
import { attentionRoutes } from './attention';
import { clockRoutes } from './clocks';
import { customerRoutes } from './customers';
import { historyRoutes } from './history';
import { notificationRoutes } from './notifications';
import { importRoutes } from './imports';
import { paymentRoutes } from './payments';
import { subscriptionRoutes } from './subscriptions';

export const ROUTES: Route[] = [
  ...customerRoutes,
  ...paymentRoutes,
  ...subscriptionRoutes,
  ...clockRoutes,
  ...accountRoutes,
  ...apiKeyRoutes,
  ...notificationRoutes,
  ...importRoutes,
  ...historyRoutes,
  ...attentionRoutes,
];
