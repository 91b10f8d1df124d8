import type { Entries } from '../entry';
import { catalogEntries } from './catalog';
import { customerEntries } from './customers';
import { financeEntries } from './finance';
import { invoiceEntries } from './invoices';
import { notificationEntries } from './notifications';
import { pageEntries } from './pages';
import { paymentEntries } from './payments';
import { subscriptionEntries } from './subscriptions';
import { tenantEntries } from './tenant';

export const ENTRIES: Entries = {
  ...customerEntries,
  ...paymentEntries,
  ...subscriptionEntries,
  ...catalogEntries,
  ...invoiceEntries,
  ...financeEntries,
  ...pageEntries,
  ...notificationEntries,
  ...tenantEntries,
};
