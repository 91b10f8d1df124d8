import type { Context } from '../src/runtime/context';
import { billingActivities } from './billing';
import { paymentActivities } from './payments';

export const createActivities = (ctx: Context) => ({ ...billingActivities(ctx), ...paymentActivities(ctx) });
