import type { Context } from '../../platform/context/context';
import type { Customer } from '../../platform/db/schema';

declare module '../../platform/context/context' {
  interface Ports {
    /** Called as the e-mail is sent, so that the link is fresh and its secret is stored nowhere. */
    issuePortalLink(ctx: Context, customer: Customer): Promise<{ url: string; minutes: number }>;
  }
}
