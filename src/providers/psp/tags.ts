import type { Activity } from '../../domain/provider-reports';
import type { PspPayment } from './port';

/** What a charge is for, as metadata. The merchant's own `order_id` pair stands where the payment has none. */
export const tagsOf = ({
  payer,
  purchase,
  sequence,
}: PspPayment): Record<string, string | undefined> | undefined =>
  purchase && {
    perennial_customer: payer?.id,
    perennial_subscription: purchase.subscription,
    perennial_sequence: sequence?.toString(),
    ...(purchase.invoiceNumber && { invoice_number: purchase.invoiceNumber }),
    ...(purchase.orderId && { order_id: purchase.orderId }),
  };

/** Other software on the same account may put anything in metadata. */
export function readTags(
  tags: Record<string, unknown>,
): Pick<Activity, 'payerId' | 'subscription' | 'sequence'> {
  const text = (key: string) => (typeof tags[key] === 'string' ? tags[key] : undefined);
  const sequence = text('perennial_sequence') ?? '';
  return {
    payerId: text('perennial_customer'),
    subscription: text('perennial_subscription'),
    sequence: /^\d{1,9}$/.test(sequence) ? Number(sequence) : undefined,
  };
}
