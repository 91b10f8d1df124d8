import { DAY, HOUR, MINUTE } from '../../../domain/time';
import { ProviderFault } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import { path, unrecognised, type PayPalClient } from './client';
import * as wire from './wire';

/** PayPal's transaction report runs up to three hours behind. */
export const REPORT_LAG = 4 * HOUR;
const LONGEST_RANGE = 30 * DAY;
const CLOCK_SKEW = 5 * MINUTE;

export const readCapture = (client: PayPalClient, id: string, call: Call) =>
  client.get(path`/v2/payments/captures/${id}`, wire.capture, call);

export const readAuthorization = (client: PayPalClient, id: string, call: Call) =>
  client.get(path`/v2/payments/authorizations/${id}`, wire.authorization, call);

export const orderIdOf = (transaction: wire.Capture | wire.Authorization): string | undefined =>
  transaction.supplementary_data?.related_ids.order_id;

const timestamp = (ms: number) => new Date(ms).toISOString().replace(/\.\d+/, '');

async function* pagesSince(client: PayPalClient, since: number, call: Call) {
  const until = Date.now() + CLOCK_SKEW;
  for (let from = since; from < until; from += LONGEST_RANGE) {
    for (let page = 1, pages = 1; page <= pages; page++) {
      const query = new URLSearchParams({
        start_date: timestamp(from),
        end_date: timestamp(Math.min(from + LONGEST_RANGE, until)),
        balance_affecting_records_only: 'N',
        page_size: '500',
        page: String(page),
      });
      const reply = await client.get(`/v1/reporting/transactions?${query}`, wire.transactionPage, call);
      pages = reply.total_pages;
      yield reply;
    }
  }
}

export interface Found {
  orderId: string;
  captureId?: string;
  authorizationId?: string;
}

async function locate(client: PayPalClient, id: string, isHold: boolean, call: Call): Promise<Found> {
  const orderId = orderIdOf(await (isHold ? readAuthorization : readCapture)(client, id, call));
  if (!orderId) throw unrecognised('a payment without an order');
  return isHold ? { orderId, authorizationId: id } : { orderId, captureId: id };
}

/** PayPal has no search by reference, so this reads the whole report since the payment began. */
export async function searchReport(
  client: PayPalClient,
  { reference, createdAt }: PspPayment,
  call: Call,
): Promise<Found | undefined> {
  let stale = false;
  let found = false;
  try {
    for await (const page of pagesSince(client, createdAt.getTime() - CLOCK_SKEW, call)) {
      stale ||= Date.now() - page.last_refreshed_datetime.getTime() > REPORT_LAG;
      for (const { transaction_info: row } of page.transaction_details) {
        // Event codes T00… are payments and T13… authorizations; refunds and fees repeat the reference.
        const group = row.transaction_event_code.slice(0, 3);
        found = [row.invoice_id, row.custom_field].includes(reference) && ['T00', 'T13'].includes(group);
        if (found) return await locate(client, row.transaction_id, group === 'T13', call);
      }
    }
    if (!stale) return undefined;
    throw new ProviderFault('unknown', { code: 'stale_report', message: "PayPal's report is out of date" });
  } catch (error) {
    // This early, finding nothing proves nothing, and only leads to a replay under the same key.
    const early = Date.now() - createdAt.getTime() < REPORT_LAG;
    if (early && !found && error instanceof ProviderFault) return undefined;
    throw error;
  }
}
