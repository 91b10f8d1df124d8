import { DAY, HOUR, MINUTE } from '../../../domain/time';
import { ProviderFault } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import { path, type PayPalClient } from './client';
import { unrecognised } from './errors';
import * as wire from './wire';

/** PayPal's transaction report runs up to three hours behind. */
export const REPORT_LAG = 4 * HOUR;
const LONGEST_RANGE = 30 * DAY;
const CLOCK_SKEW = 5 * MINUTE;

export const readCapture = (client: PayPalClient, id: string, call: Call) =>
  client.get(path`/v2/payments/captures/${id}`, wire.capture, call);

export const readAuthorization = (client: PayPalClient, id: string, call: Call) =>
  client.get(path`/v2/payments/authorizations/${id}`, wire.authorization, call);

/** The id in the link to what a resource belongs to, if that is in this collection. */
export const parentId = (
  links: wire.Capture['links'],
  collection: 'orders' | 'authorizations' | 'captures',
) => links.find(({ rel }) => rel === 'up')?.href.match(new RegExp(`/${collection}/(\\w+)$`))?.[1];

/** `related_ids` is not always there, and the capture of a hold then links only to that hold. */
export async function orderIdOf(
  client: PayPalClient,
  { supplementary_data, links }: wire.Capture | wire.Authorization,
  call: Call,
): Promise<string | undefined> {
  const orderId = supplementary_data?.related_ids.order_id ?? parentId(links, 'orders');
  const holdId = parentId(links, 'authorizations');
  if (orderId || !holdId) return orderId;
  const hold = await readAuthorization(client, holdId, call);
  return hold.supplementary_data?.related_ids.order_id ?? parentId(hold.links, 'orders');
}

const timestamp = (ms: number) => new Date(ms).toISOString().replace(/\.\d+/, '');

/** A page of the report, which is read one range of dates at a time. */
export interface Place {
  from: number;
  until: number;
  page: number;
}

export const startOfReport = (since: Date): Place => ({
  from: since.getTime() - CLOCK_SKEW,
  until: Date.now() + CLOCK_SKEW,
  page: 1,
});

export const staleReport = (): ProviderFault =>
  new ProviderFault('unknown', { code: 'stale_report', message: "PayPal's report is out of date" });

export async function readReport(client: PayPalClient, place: Place, pageSize: number, call: Call) {
  const { from, until, page } = place;
  const to = Math.min(from + LONGEST_RANGE, until);
  const query = new URLSearchParams({
    start_date: timestamp(from),
    end_date: timestamp(to),
    balance_affecting_records_only: 'N',
    page_size: String(pageSize),
    page: String(page),
  });
  const reply = await client.get(`/v1/reporting/transactions?${query}`, wire.transactionPage, call);
  const nextRange = to < until ? { from: to, until, page: 1 } : undefined;
  return {
    rows: reply.transaction_details.map((row) => row.transaction_info),
    stale: Date.now() - reply.last_refreshed_datetime.getTime() > REPORT_LAG,
    next: page < reply.total_pages ? { ...place, page: page + 1 } : nextRange,
  };
}

export interface Found {
  orderId: string;
  captureId?: string;
  authorizationId?: string;
}

async function locate(client: PayPalClient, id: string, isHold: boolean, call: Call): Promise<Found> {
  const orderId = await orderIdOf(
    client,
    await (isHold ? readAuthorization : readCapture)(client, id, call),
    call,
  );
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
    let place: Place | undefined = startOfReport(createdAt);
    while (place) {
      const page = await readReport(client, place, 500, call);
      place = page.next;
      stale ||= page.stale;
      for (const row of page.rows) {
        // Event codes T00… are payments and T13… authorizations; refunds and fees repeat the reference.
        const group = row.transaction_event_code.slice(0, 3);
        found = [row.invoice_id, row.custom_field].includes(reference) && ['T00', 'T13'].includes(group);
        if (found) return await locate(client, row.transaction_id, group === 'T13', call);
      }
    }
    if (!stale) return undefined;
    throw staleReport();
  } catch (error) {
    // This early, finding nothing proves nothing, and only leads to a replay under the same key.
    const early = Date.now() - createdAt.getTime() < REPORT_LAG;
    if (early && !found && error instanceof ProviderFault) return undefined;
    throw error;
  }
}
