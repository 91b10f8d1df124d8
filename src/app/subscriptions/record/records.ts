import type { Bell } from '../../../domain/bell';
import { describeMoney } from '../../../domain/money';
import type { Subscription } from '../../../platform/db/schema';

export function describeSubscription(row: Subscription): string {
  const every = row.interval === 1 ? row.frequency : `${row.interval} ${row.frequency}s`;
  return `${describeMoney(row)} every ${every} at ${row.provider}`;
}

export const subscriptionBell = (row: Subscription): Bell => ({
  workflow: 'subscription',
  input: { id: row.id },
  tenant: row.tenantId,
  summary: describeSubscription(row),
});

export const wantsFinalInvoice = ({ finalInvoice, lines }: Subscription): boolean =>
  finalInvoice ?? lines !== null;

export const collectsAtTheEnd = (row: Subscription): boolean =>
  wantsFinalInvoice(row) || (row.bounced && row.balance > 0);
