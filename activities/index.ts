import { restartOverdue } from '../src/app/reconcile/overdue';
import type { Context } from '../src/platform/context/context';
import type { Lanes } from '../src/platform/tasks/lanes';
import { activity } from './activity';
import { billingActivities } from './billing';
import { deliveryActivities } from './deliveries';
import { paymentActivities } from './payments';

export const createActivities = (ctx: Context, lanes: Lanes) => ({
  ...billingActivities(ctx),
  ...paymentActivities(ctx),
  ...deliveryActivities(ctx, lanes),
  restartOverdue: activity(ctx, restartOverdue),
});
