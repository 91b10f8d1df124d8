import type Stripe from 'stripe';
import { isCurrency } from '../../../domain/money';
import type { Activity } from '../../../domain/provider-reports';
import { SECOND } from '../../../domain/time';
import type { Call } from '../../transport/http';
import { readTags } from '../tags';
import { fromWire } from './amounts';
import { PAGE_SIZE, REFERENCE, type StripeClient } from './client';
import { idOf } from './mapper';

type Item = Stripe.PaymentIntent | Stripe.Refund | Stripe.Dispute;

const LISTS = { payment: 'paymentIntents', refund: 'refunds', dispute: 'disputes' } as const;
const KINDS = ['payment', 'refund', 'dispute'] as const;

function activityOf(kind: Activity['kind'], item: Item): Activity[] {
  const ref = item.object === 'payment_intent' ? item.id : idOf(item.payment_intent);
  const currency = item.currency.toUpperCase();
  // Perennial never made a charge without an intent, or in a currency that it lacks.
  if (!ref || !isCurrency(currency)) return [];
  const tags = item.metadata ?? {};
  const money = { amount: fromWire(item.amount, currency), currency };
  const createdAt = new Date(item.created * SECOND);
  return [{ kind, ref, reference: tags[REFERENCE], ...money, createdAt, ...readTags(tags) }];
}

/** Reads the three lists in turn. A cursor is a kind, and the last id seen of it. */
export async function listActivity(
  client: StripeClient,
  { since, cursor = '' }: { since: Date; cursor?: string },
  call: Call,
): Promise<{ activity: Activity[]; next?: string }> {
  const [name, lastId] = cursor.split(' ');
  const kind = KINDS.find((one) => one === name) ?? 'payment';
  const params = {
    created: { gte: Math.floor(since.getTime() / SECOND) },
    limit: PAGE_SIZE,
    starting_after: lastId,
  };
  const { data, has_more: more } = await client.ask<Stripe.ApiList<Item>>('list', call, (stripe, options) =>
    stripe[LISTS[kind]].list(params, options),
  );
  return {
    activity: data.flatMap((item) => activityOf(kind, item)),
    next: more ? `${kind} ${data.at(-1)?.id}` : KINDS[KINDS.indexOf(kind) + 1],
  };
}
