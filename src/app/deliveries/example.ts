import { after, DAY } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import type { CustomerNotice } from '../../platform/db/schema';
import { portalUrlOf } from '../tenants/brand';
import { settingsOf } from '../tenants/settings';
import { ASKING_TO_PAY, WITH_INVOICE } from './occasion';
import type { Occasion } from './variables';

/** Made-up facts for a preview. */
export function exampleOccasion(
  { config, tenant }: TenantContext,
  notice: CustomerNotice,
): Occasion & { notice: CustomerNotice } {
  const createdAt = new Date();
  const inDays = (days: number) => after(createdAt, days * DAY).toISOString();
  const failed = notice === 'failed';
  const { seller, invoice_prefix } = settingsOf(tenant);
  const object = {
    id: 'sub_example',
    plan_id: 'Example plan',
    amount: 1999,
    currency: 'EUR',
    frequency: 'month',
    time_zone: 'UTC',
    next_retry_at: failed ? inDays(3) : null,
    pay_url: ASKING_TO_PAY.includes(notice) ? `${config.publicUrl}/pay/example` : null,
  };
  const detail = {
    ...(notice !== 'canceled' && { period_start: inDays(0), period_end: inDays(30) }),
    ...(notice === 'cancel_scheduled' && { ends_at: inDays(30) }),
    amount: object.amount,
    next: { amount: object.amount, period_start: inDays(30) },
    previous_amount: 1499,
    last4: '4242',
    code: failed ? 'insufficient_funds' : '',
  };
  const portal = { url: portalUrlOf(config.publicUrl, tenant.id), minutes: 60 };
  const occasion = { notice, createdAt, object, detail, portal };
  if (!seller || !WITH_INVOICE.includes(notice)) return occasion;
  const invoice = { number: `${invoice_prefix}000001`, reason: 'period' as const };
  return { ...occasion, invoice, invoiceUrl: `${config.publicUrl}/invoices/example` };
}
