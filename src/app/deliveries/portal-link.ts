import type { Context } from '../../platform/context/context';
import type { Tx } from '../../platform/context/transaction';
import type { Customer } from '../../platform/db/schema';
import { presentCustomer } from '../customers/customers';

declare module '../../platform/context/context' {
  interface Ports {
    /** Called as the e-mail is sent, so that the link is fresh and its secret is stored nowhere. */
    issuePortalLink(ctx: Context, customer: Customer): Promise<{ url: string; minutes: number }>;
  }
}

/** Mails the customer a way into the portal, whichever notices their tenant has switched on. */
export function mailSignInLink(tx: Tx, customer: Customer): void {
  const { id: customerId, tenantId } = customer;
  const subject = presentCustomer(customer);
  tx.announce('customer.portal_link_requested', { tenantId, customerId, subject, notice: 'portal_link' });
}
