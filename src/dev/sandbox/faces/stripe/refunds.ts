import { z } from 'zod';
import type { Charge, Dispute, Refund } from '../../ledger';
import { checkAmount } from './amounts';
import {
  beforeExecution,
  createdField,
  existing,
  integer,
  invalid,
  listOf,
  metadata,
  ok,
  ownedBy,
  pageFields,
  parse,
} from './api';
import type { AddEndpoint, ApiRequest } from './api';
import { presentDispute, presentRefund } from './charges';
import { newId, seconds, type Records } from './records';

const refundSchema = z.strictObject({
  payment_intent: z.string(),
  amount: integer.optional(),
  reason: z.enum(['duplicate', 'fraudulent', 'requested_by_customer']).optional(),
  metadata,
});

const listSchema = z.strictObject({
  payment_intent: z.string().optional(),
  created: createdField,
  ...pageFields,
});
const refOf = ({ ref }: { ref: string }) => ref;

export function addRefundEndpoints(add: AddEndpoint, records: Records): void {
  const { ledger } = records;
  const chargeOf = (account: string, intentId: string) =>
    existing(ownedBy(account, ledger.find(intentId)), 'payment_intent', 'payment_intent');

  function amountToRefund(charge: Charge, asked: number | undefined): number {
    if (charge.status !== 'succeeded') throw invalid('charge_not_refundable', 'There is no captured charge');
    if (ledger.disputesOf(charge.id).some(({ status }) => status !== 'won')) {
      throw invalid('charge_disputed', 'The charge has been charged back');
    }
    const left = ledger.refundable(charge);
    const amount = asked ?? left;
    if (left === 0) throw invalid('charge_already_refunded', 'The charge has already been refunded');
    if (amount > left)
      throw invalid('amount_too_large', 'The amount is more than is left to refund', 'amount');
    checkAmount({ ...charge, amount });
    return amount;
  }

  add('post', '/refunds', async ({ account, params }) => {
    const fields = parse(refundSchema, params);
    const charge = chargeOf(account, fields.payment_intent);
    const ref = newId('re');
    amountToRefund(charge, fields.amount);
    const reply = await records.movingMoney(charge.cardToken, () => {
      const amount = amountToRefund(charge, fields.amount);
      const { perennial_reference: reference } = records.refundMetadata.put(ref, fields.metadata);
      return ok(presentRefund(records, ledger.refund(charge, { ref, amount, reference })));
    });
    if (!reply.kept && !ledger.refunds.get(ref)) beforeExecution.add(reply);
    return reply;
  });

  add('get', '/refunds/:id', ({ account, id }) => {
    const refund = existing(ledger.refunds.get(id), 'refund');
    existing(ownedBy(account, ledger.chargeOf(refund)), 'refund');
    return ok(presentRefund(records, refund));
  });

  /** Of one intent, or else of the whole account. */
  function list<Row extends Refund | Dispute>(
    { account, params }: ApiRequest,
    rowsOf: (chargeId: string) => Row[],
    present: (row: Row) => object,
  ) {
    const { payment_intent: intentId, created, ...page } = parse(listSchema, params);
    const charges = intentId
      ? [chargeOf(account, intentId)]
      : records.intentsOfAccount(account).flatMap(({ id }) => ledger.find(id) ?? []);
    const rows = charges
      .flatMap(({ id }) => rowsOf(id))
      .filter((row) => seconds(row.receivedAt) >= created.gte);
    return ok(listOf(rows, page, refOf, present));
  }

  add('get', '/refunds', (request) =>
    list(request, ledger.refundsOf, (refund) => presentRefund(records, refund)),
  );
  add('get', '/disputes', (request) =>
    list(request, ledger.disputesOf, (dispute) => presentDispute(dispute, ledger.chargeOf(dispute))),
  );
}
