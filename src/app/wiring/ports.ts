import type { Ports } from '../../platform/context/context';
import { issuePortalLink } from '../portal/sessions';
import { lockPaymentOwner } from '../subscriptions/collection/payment-owner';

/** The one place where a lower folder's port meets the higher folder that fills it. */
export const PORTS: Ports = { issuePortalLink, lockPaymentOwner };
