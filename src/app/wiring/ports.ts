import type { Ports } from '../../platform/context/context';
import { signUpEnded } from '../checkouts/ending';
import { issuePortalLink } from '../portal/sessions';
import { lockPaymentOwner } from '../subscriptions/collection/payment-owner';
import { recheckReminders } from '../subscriptions/requests/recheck-reminders';
import { queueChecksOfTenant } from '../usage/checks';

/** The one place where a lower folder's port meets the higher folder that fills it. */
export const PORTS: Ports = {
  issuePortalLink,
  signUpEnded,
  lockPaymentOwner,
  recheckReminders,
  usageGraceChanged: queueChecksOfTenant,
};
