import type { Context } from '../src/platform/context/context';
import { billingActivities } from './billing';
import { deliveryActivities } from './deliveries';
import { paymentActivities } from './payments';

export const createActivities = (ctx: Context) => ({
  ...billingActivities(ctx),
  ...paymentActivities(ctx),
  ...deliveryActivities(ctx),
});
