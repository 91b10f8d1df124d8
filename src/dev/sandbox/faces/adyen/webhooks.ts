import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { basicAuth } from '../../../../providers/transport/http';
import type { FaceContext } from '../../face';
import type { Charge, LedgerListener } from '../../ledger';
import { additionalDataOf, isApproved, refusalOf } from './outcomes';
import type { Records, StoredCard } from './records';

const webhookSettings = z.object({
  hmac_key: z.string(),
  token_hmac_key: z.string().optional(),
  merchant_account: z.string(),
  webhook_username: z.string(),
  webhook_password: z.string(),
});

export interface Event {
  eventCode: string;
  pspReference: string;
  originalReference?: string;
  originalPsp?: string;
  merchantAccountCode: string;
  merchantReference: string;
  amount: { currency: string; value: number };
  success: boolean;
  reason?: string;
  additionalData?: object;
}

const sign = (text: string, hexKey: string) =>
  createHmac('sha256', Buffer.from(hexKey, 'hex')).update(text).digest('base64');

export function sendEvent(context: FaceContext, account: string, event: Event): void {
  const settings = webhookSettings.safeParse(context.account(account)?.credentials).data;
  if (!settings) return;
  const { eventCode, pspReference, originalReference, amount, success } = event;
  const ids = [pspReference, originalReference, event.merchantAccountCode, event.merchantReference];
  const hmacSignature = sign(
    [...ids, amount.value, amount.currency, eventCode, success].join(':'),
    settings.hmac_key,
  );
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

/** Another envelope than the standard webhook's, signed as a whole in a header. */
export function sendTokenEvent(
  context: FaceContext,
  { id, shopper, usedBy: account = '' }: StoredCard,
  operation: 'updated' | 'disabled',
  eventId: string,
): void {
  const settings = webhookSettings.safeParse(context.account(account)?.credentials).data;
  if (!settings) return;
  const type = `recurring.token.${operation}`;
  const data = {
    merchantAccount: settings.merchant_account,
    storedPaymentMethodId: id,
    type: 'visa',
    operation: operation === 'updated' ? operation : undefined,
    shopperReference: shopper,
  };
  const body = JSON.stringify({
    createdAt: new Date().toISOString(),
    eventId,
    environment: 'test',
    data,
    type,
  });
  const headers = {
    authorization: basicAuth(settings.webhook_username, settings.webhook_password),
    hmacsignature: sign(body, settings.token_hmac_key ?? settings.hmac_key),
  };
  context.sendWebhook({ account, type, ref: id, headers, body });
}

/** Each event with its `disputeStatus`. A reversed chargeback is won only once the issuer's time is up. */
const DISPUTE_EVENTS = {
  open: { NOTIFICATION_OF_CHARGEBACK: 'Undefended', CHARGEBACK: 'Undefended' },
  won: { CHARGEBACK_REVERSED: 'Pending', ISSUER_RESPONSE_TIMEFRAME_EXPIRED: 'Won' },
  lost: { SECOND_CHARGEBACK: 'Lost' },
  indefensible: { CHARGEBACK: 'Lost' },
};

/** By default these come under the payment's own id. */
const UNNAMED_EVENTS = ['CHARGEBACK_REVERSED', 'SECOND_CHARGEBACK'];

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
      const stored = success ? records.storeCardOf(charge) : undefined;
      const additionalData = additionalDataOf(charge, records.paymentOf(charge));
      const reason = success ? undefined : refusalOf(charge)[1];
      send(charge, 'AUTHORISATION', { success, reason, additionalData });
      if (stored && records.settings.get('hide_tokens')) {
        send(charge, 'RECURRING_CONTRACT', {
          pspReference: stored.id,
          originalReference: charge.ref,
          originalPsp: charge.ref,
        });
      }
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
      const events = DISPUTE_EVENTS[dispute.cause ? 'indefensible' : dispute.status];
      for (const [eventCode, disputeStatus] of Object.entries(events)) {
        send(charge, eventCode, {
          ...(!UNNAMED_EVENTS.includes(eventCode) && ids),
          amount,
          reason: 'Other Fraud-Card Absent Environment',
          additionalData: { disputeStatus },
        });
      }
    },
  };
}
