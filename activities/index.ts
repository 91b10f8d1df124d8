import { restartOverdue } from '../src/app/reconcile/overdue';
import type { Context } from '../src/platform/context/context';
import { activity } from './activity';
import { billingActivities } from './billing';
import { deliveryActivities } from './deliveries';
import { paymentActivities } from './payments';

export const createActivities = (ctx: Context) => ({
  ...billingActivities(ctx),
  ...paymentActivities(ctx),
  ...deliveryActivities(ctx),
  restartOverdue: activity(ctx, restartOverdue),
});
