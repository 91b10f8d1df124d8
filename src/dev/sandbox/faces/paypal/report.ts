import { z } from 'zod';
import { DAY } from '../../../../domain/time';
import type { Charge } from '../../ledger';
import type { Endpoint } from './access';
import type { Books, Order } from './books';
import { hasCapture } from './present';
import { money, refusal, timestamp, valid } from './wire';

const searchSchema = z.object({
  start_date: z.iso.datetime({ offset: true }).transform(Date.parse),
  end_date: z.iso.datetime({ offset: true }).transform(Date.parse),
  balance_affecting_records_only: z.enum(['Y', 'N']).default('Y'),
  page: z.coerce.number().min(1).default(1),
  page_size: z.coerce.number().min(1).max(500).default(100),
});

const STATUSES: Partial<Record<string, string>> = { succeeded: 'S', lost: 'S', failed: 'D' };

interface Entry {
  id: string;
  code: string;
  status: string;
  amount: number;
  receivedAt: number;
  reference?: string;
}

/** A payment's row, then those of the money that left again, which is negative and names the capture. */
function entriesOf({ context: { ledger } }: Books, order: Order, charge: Charge): Entry[] {
  const captured = hasCapture(order, charge);
  return [
    { ...charge, id: captured ? order.captureId : order.authorizationId, code: captured ? 'T0005' : 'T1300' },
    ...ledger.refundsOf(charge.id).map((refund) => ({ ...refund, id: refund.ref, code: 'T1107' })),
    ...ledger.disputesOf(charge.id).map((dispute) => ({
      ...dispute,
      id: dispute.ref.replace('PP-D-', ''),
      code: dispute.status === 'lost' ? 'T1106' : 'T1110',
    })),
  ];
}

function rowOf(order: Order, { id, code, status, amount, receivedAt, reference }: Entry) {
  const leaves = code.startsWith('T11');
  const { currency_code, value } = money(amount, order.currency);
  return {
    transaction_info: {
      transaction_id: id,
      paypal_reference_id: leaves ? order.captureId : undefined,
      transaction_event_code: code,
      transaction_initiation_date: timestamp(receivedAt),
      transaction_amount: { currency_code, value: leaves ? `-${value}` : value },
      transaction_status: STATUSES[status] ?? 'P',
      invoice_id: reference ?? order.invoiceId,
      custom_field: reference ?? order.customId,
    },
  };
}

/** The Transaction Search API. */
export const searchReport =
  (books: Books): Endpoint =>
  ({ query }, account) => {
    const { start_date: from, end_date: to, page, page_size: size, ...filter } = valid(searchSchema, query);
    if (to < from || to - from > 31 * DAY) throw refusal(400, 'INVALID_PARAMETER_VALUE', 'end_date');
    const isListed = ({ receivedAt, status }: Entry) =>
      receivedAt >= from &&
      receivedAt <= to &&
      (filter.balance_affecting_records_only === 'N' || STATUSES[status] === 'S');
    const rows = (books.held.get('report') ? [] : books.ordersOf(account)).flatMap((order) => {
      const charge = books.chargeOf(order);
      return charge
        ? entriesOf(books, order, charge)
            .filter(isListed)
            .map((entry) => rowOf(order, entry))
        : [];
    });
    const body = {
      transaction_details: rows.slice((page - 1) * size, page * size),
      last_refreshed_datetime: timestamp(Date.now()),
      page,
      total_items: rows.length,
      total_pages: Math.ceil(rows.length / size),
    };
    return { status: 200, body };
  };
