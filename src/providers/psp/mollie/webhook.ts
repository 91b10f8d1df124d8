import type { Notice } from '../../../domain/provider-reports';
import { InvalidWebhook } from '../../transport/faults';
import { formOf, type Call } from '../../transport/http';
import type { InboundWebhook } from '../port';
import { ifExists, type MollieApi } from './api';

/**
 * Mollie signs nothing and posts only a payment's id, whatever happened to it. The post counts if
 * Mollie confirms that this payment carries the reference that we put in its webhook address.
 */
export async function verifyWebhook(api: MollieApi, webhook: InboundWebhook, call: Call): Promise<Notice[]> {
  const id = formOf(webhook.body).get('id') ?? '';
  const { reference } = webhook.query;
  if (!reference || !/^tr_\w{1,64}$/.test(id)) throw new InvalidWebhook('The webhook names no payment');

  const payment = await ifExists(api.payment(id, call));
  // Mollie asks for a 200 here too, so that the answer tells a stranger nothing.
  if (payment?.metadata.reference !== reference) return [];

  const { refunds, chargebacks } = payment._embedded;
  const plainlyPaid = payment.status === 'paid' && refunds.length + chargebacks.length === 0;
  const announces = plainlyPaid ? 'succeeded' : undefined;
  return [{ type: `payment.${payment.status}`, reference, ref: id, announces, data: { id } }];
}
