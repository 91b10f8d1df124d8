import { z } from 'zod';
import { SECOND } from '../../../../domain/time';
import type { FaceFactory } from '../../face';
import { randomText } from '../../ids';
import type { Charge } from '../../ledger';
import { Payments, sign } from './payments';
import { newId, Records } from './records';
import { errorReply } from './requests';
import { routes } from './routes';
import { CARD_HOLDER, TIMED_OUT, Views } from './views';

const REFUND_EVENTS = { pending: 'created', succeeded: 'processed', failed: 'failed' };

export const razorpayFace: FaceFactory = (context) => {
  const { ledger } = context;
  const records = new Records(context);
  const views = new Views(records);
  const payments = new Payments(context, records, views);

  function emit(
    event: string,
    { account, ref }: Pick<Charge, 'account' | 'ref'>,
    entities: Record<string, object>,
  ) {
    const body = JSON.stringify({
      entity: 'event',
      account_id: 'acc_sandbox',
      event,
      contains: Object.keys(entities),
      payload: Object.fromEntries(Object.entries(entities).map(([name, entity]) => [name, { entity }])),
      created_at: Math.floor(Date.now() / SECOND),
    });
    context.sendWebhook({
      account,
      ref,
      type: event,
      body,
      headers: { 'x-razorpay-event-id': randomText(14) },
    });
  }

  return {
    router: routes(records, views, payments),
    newCredentials: () => ({
      key_id: newId('rzp_test'),
      key_secret: randomText(24),
      webhook_secret: randomText(32),
    }),
    accountKey: z.object({ key_id: z.string() }).transform(({ key_id }) => key_id),
    tokenize: () => records.addToken(records.addCustomer(CARD_HOLDER).id).cardToken,
    errorReply: (status) => errorReply(status, 'Try again later'),
    newRef: (kind) => newId(kind === 'refund' ? 'rfnd' : 'disp'),
    signWebhook: ({ body }, account) => ({
      'x-razorpay-signature': sign(account?.credentials.webhook_secret, body),
    }),
    onMethod: (orderId, card) => payments.enterCard(orderId, card),
    onChallenge(chargeId, approved) {
      const charge = ledger.charges.get(chargeId);
      return charge && payments.wayOn(ledger.authenticate(charge, approved));
    },
    onCard(card, change) {
      for (const token of records.tokensOfCard(card.token)) {
        if (!token.account || token.status !== 'confirmed') continue;
        const event = change === 'updated' ? 'token.confirmed' : 'token.cancelled';
        emit(event, { account: token.account, ref: token.id }, { token: views.token(token) });
      }
    },
    expireUnpaid(ref) {
      const order = records.orders.get(ref);
      if (!order || !payments.closeLink(order, 'expired')) return false;
      const link = views.link(order);
      emit(`${link.entity}.expired`, { account: order.account, ref }, { [link.entity]: link });
      return true;
    },
    onCharge(charge) {
      // The bank has yet to answer, though Razorpay already shows a failure.
      if (charge.status === 'failed' && charge.declineCode === TIMED_OUT) {
        return void ledger.update(charge, { status: 'processing' });
      }
      const payment = views.payment(charge);
      if (payment.status !== 'created' && payment.status !== 'refunded')
        emit(`payment.${payment.status}`, charge, { payment });
    },
    onRefund(refund, charge) {
      const entities = { refund: views.refund(refund), payment: views.payment(charge) };
      emit(`refund.${REFUND_EVENTS[refund.status]}`, charge, entities);
    },
    onDispute(dispute, charge) {
      const entities = { payment: views.payment(charge), dispute: views.dispute(dispute) };
      emit(`payment.dispute.${dispute.status === 'open' ? 'created' : dispute.status}`, charge, entities);
    },
  };
};
