import { after, HOUR } from '../../../domain/time';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import type { MollieApi } from './api';
import { idsOf } from './mandates';
import { Refund, Tagged, type Payment } from './wire';

const CLOCK_SKEW = HOUR;

const textOf = (value: unknown) => (typeof value === 'string' ? value : undefined);

export const customerOf = ({ method, state }: PspPayment): string | undefined =>
  method ? idsOf(method.token).customerId : textOf(state.customerId);

/** Mollie cannot filter by our reference, so this pages back to before the payment existed. */
async function search(api: MollieApi, payment: PspPayment, call: Call): Promise<string | undefined> {
  const customerId = customerOf(payment);
  const path = customerId ? `/customers/${customerId}/payments` : '/payments';
  const earliest = after(payment.createdAt, -CLOCK_SKEW);
  for await (const { id, metadata, createdAt } of api.list(path, Tagged, call)) {
    if (metadata.reference === payment.reference) return id;
    if (createdAt < earliest) break;
  }
  return undefined;
}

export async function findPayment(
  api: MollieApi,
  ours: PspPayment,
  call: Call,
): Promise<Payment | undefined> {
  const id = ours.ref ?? textOf(ours.notices[0]?.id) ?? (await search(api, ours, call));
  return id === undefined ? undefined : api.payment(id, call);
}

export const refundsOf = (api: MollieApi, paymentId: string, call: Call): Promise<Refund[]> =>
  api.all(`/payments/${paymentId}/refunds`, Refund, call);
