import { z } from 'zod';
import type { Charge } from '../../ledger';
import { checkAmount } from './amounts';
import {
  beforeExecution,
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
import { presentDispute, presentRefund } from './objects';
import { newId, type Records } from './records';

const refundSchema = z.strictObject({
  payment_intent: z.string(),
  amount: integer.optional(),
  reason: z.enum(['duplicate', 'fraudulent', 'requested_by_customer']).optional(),
  metadata,
});

const listSchema = z.strictObject({ payment_intent: z.string(), ...pageFields });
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

  function listing({ account, params }: ApiRequest) {
    const { payment_intent: intentId, ...page } = parse(listSchema, params);
    return { charge: chargeOf(account, intentId), page };
  }

  add('get', '/refunds', (request) => {
    const { charge, page } = listing(request);
    return ok(listOf(ledger.refundsOf(charge.id), page, refOf, (refund) => presentRefund(records, refund)));
  });

  add('get', '/disputes', (request) => {
    const { charge, page } = listing(request);
    return ok(
      listOf(ledger.disputesOf(charge.id), page, refOf, (dispute) => presentDispute(dispute, charge)),
    );
  });
}
