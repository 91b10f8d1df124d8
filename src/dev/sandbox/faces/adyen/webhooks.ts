import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { basicAuth } from '../../../../providers/transport/http';
import type { FaceContext } from '../../face';
import type { Charge, LedgerListener } from '../../ledger';
import { additionalDataOf, isApproved, refusalOf } from './outcomes';
import type { Records } from './records';

const webhookSettings = z.object({
  hmac_key: z.string(),
  webhook_username: z.string(),
  webhook_password: z.string(),
});

export interface Event {
  eventCode: string;
  pspReference: string;
  originalReference?: string;
  merchantAccountCode: string;
  merchantReference: string;
  amount: { currency: string; value: number };
  success: boolean;
  reason?: string;
  additionalData?: object;
}

export function sendEvent(context: FaceContext, account: string, event: Event): void {
  const settings = webhookSettings.safeParse(context.account(account)?.credentials).data;
  if (!settings) return;
  const { eventCode, pspReference, originalReference, amount, success } = event;
  const ids = [pspReference, originalReference, event.merchantAccountCode, event.merchantReference];
  const hmacSignature = createHmac('sha256', Buffer.from(settings.hmac_key, 'hex'))
    .update([...ids, amount.value, amount.currency, eventCode, success].join(':'))
    .digest('base64');
  const item = {
    ...event,
    success: String(success),
    reason: event.reason ?? '',
    eventDate: new Date().toISOString().replace(/\.\d+Z$/, '+00:00'),
    paymentMethod: 'visa',
    additionalData: { ...event.additionalData, hmacSignature },
  };
  context.sendWebhook({
    account,
    type: eventCode,
    ref: originalReference ?? pspReference,
    headers: { authorization: basicAuth(settings.webhook_username, settings.webhook_password) },
    body: JSON.stringify({ live: 'false', notificationItems: [{ NotificationRequestItem: item }] }),
  });
}

const DISPUTE_EVENTS = {
  open: ['NOTIFICATION_OF_CHARGEBACK', 'CHARGEBACK'],
  won: ['CHARGEBACK_REVERSED'],
  lost: ['SECOND_CHARGEBACK'],
};

/** The webhooks that follow from the ledger. Those that answer a capture or a cancellation go with their routes. */
export function ledgerEvents(records: Records): LedgerListener {
  function send(charge: Charge, eventCode: string, fields: Partial<Event> = {}): void {
    sendEvent(records.context, charge.account, {
      eventCode,
      pspReference: charge.ref,
      merchantAccountCode: records.paymentOf(charge).merchantAccount,
      merchantReference: charge.reference ?? '',
      amount: { currency: charge.currency, value: charge.amount },
      success: true,
      ...fields,
    });
  }
  const about = (charge: Charge, { ref, amount }: { ref: string; amount: number }) => ({
    pspReference: ref,
    originalReference: charge.ref,
    amount: { currency: charge.currency, value: amount },
  });

  return {
    onCharge(charge, previous) {
      if (charge.expired) return send(charge, previous === 'authorized' ? 'EXPIRE' : 'OFFER_CLOSED');
      const success = isApproved(charge);
      if (previous === 'authorized' || !(success || charge.status === 'failed')) return;
      if (success) records.storeCardOf(charge);
      const additionalData = additionalDataOf(charge, records.paymentOf(charge));
      const reason = success ? undefined : refusalOf(charge)[1];
      send(charge, 'AUTHORISATION', { success, reason, additionalData });
    },
    onRefund(refund, charge, previous) {
      if (refund.status === 'pending') return;
      const failed = refund.status === 'failed';
      const undoes = failed && previous === 'succeeded';
      send(charge, undoes ? 'REFUND_FAILED' : 'REFUND', {
        ...about(charge, refund),
        ...(refund.reference && { merchantReference: refund.reference }),
        success: undoes || !failed,
        reason: failed ? 'Refund Failed' : undefined,
      });
    },
    onDispute(dispute, charge) {
      const { amount, ...ids } = about(charge, dispute);
      // By default, the events that close a dispute come under the payment's own id.
      const fields = {
        ...(dispute.status === 'open' && ids),
        amount,
        reason: 'Other Fraud-Card Absent Environment',
      };
      for (const eventCode of DISPUTE_EVENTS[dispute.status]) send(charge, eventCode, fields);
    },
  };
}
