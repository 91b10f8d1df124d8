import type Stripe from 'stripe';
import { newId, seconds, type Records } from './records';

const API_VERSION = '2026-12-16.endive';

export function emit(
  records: Records,
  about: { account: string; ref: string },
  type: Stripe.Event.Type,
  object: object,
): void {
  const event = {
    id: newId('evt'),
    object: 'event',
    api_version: API_VERSION,
    created: seconds(),
    livemode: false,
  };
  const body = JSON.stringify({ ...event, type, data: { object } });
  records.sendWebhook({ account: about.account, ref: about.ref, type, body });
}
