import { isNotNull, notInArray, or } from 'drizzle-orm';
import { isOver, SUBSCRIPTION_STATUSES } from '../../../domain/subscription';
import { subscriptions } from '../../../platform/db/schema';

/** The subscriptions that have something left to do. */
export const NEEDS_WORKFLOW = or(
  notInArray(subscriptions.status, SUBSCRIPTION_STATUSES.filter(isOver)),
  isNotNull(subscriptions.openPaymentId),
  isNotNull(subscriptions.wakeAt),
);
