import { z } from 'zod';
import type { Activity } from '../../../domain/provider-reports';
import { SECOND } from '../../../domain/time';
import type { Call } from '../../transport/http';
import { fromSignedAmount } from './amounts';
import { path, type PayPalClient } from './client';
import { readReferenceId } from './purchase';
import { orderIdOf, readReport, staleReport, startOfReport } from './search';
import { findOrder } from './status';
import * as wire from './wire';

/** Each row takes up to three more requests, and all share one deadline. */
const ROWS_PER_PAGE = 10;

const cursorSchema = z.object({ from: z.number(), until: z.number(), page: z.number() });

/** By PayPal's transaction event codes. The rest are fees, payouts and the like. */
function kindOf(code: string): Activity['kind'] | undefined {
  if (code.startsWith('T00') || code === 'T1300') return 'payment';
  if (code === 'T1107') return 'refund';
  return ['T1106', 'T1110', 'T1201'].includes(code) ? 'dispute' : undefined;
}

/** Undefined for a payment that another of PayPal's products took, with no order. */
async function orderBehind(client: PayPalClient, row: wire.ReportRow, isPayment: boolean, call: Call) {
  const id = isPayment ? row.transaction_id : row.paypal_reference_id;
  if (!id) return undefined;
  const transaction = await (row.transaction_event_code === 'T1300'
    ? client.find(path`/v2/payments/authorizations/${id}`, wire.authorization, call)
    : client.find(path`/v2/payments/captures/${id}`, wire.capture, call));
  return transaction && orderIdOf(client, transaction, call);
}

async function activityOf(client: PayPalClient, row: wire.ReportRow, call: Call): Promise<Activity[]> {
  const { transaction_amount: sum, transaction_initiation_date: createdAt } = row;
  const kind = kindOf(row.transaction_event_code);
  const ref = kind && (await orderBehind(client, row, kind === 'payment', call));
  if (!kind || !ref || !sum || !createdAt) return [];
  const order = kind === 'payment' ? await findOrder(client, ref, call) : undefined;
  const money = { amount: fromSignedAmount(sum), currency: sum.currency_code };
  const reference = row.custom_field ?? row.invoice_id;
  return [
    { kind, ref, reference, createdAt, ...money, ...readReferenceId(order?.purchase_units[0]?.reference_id) },
  ];
}

/** From the transaction report, so the last `REPORT_LAG` may be missing. */
export async function listActivity(
  client: PayPalClient,
  { since, cursor }: { since: Date; cursor?: string },
  call: Call,
) {
  const place = cursor ? cursorSchema.parse(JSON.parse(cursor)) : startOfReport(since);
  const { rows, stale, next } = await readReport(client, place, ROWS_PER_PAGE, call);
  if (stale) throw staleReport();
  const activity = await Promise.all(rows.map((row) => activityOf(client, row, call)));
  // The report's times are whole seconds.
  const isInRange = ({ createdAt }: Activity) => createdAt.getTime() + SECOND > since.getTime();
  return { activity: activity.flat().filter(isInRange), next: next && JSON.stringify(next) };
}
