import { z } from 'zod';
import type { Activity } from '../../../domain/provider-reports';
import { SECOND } from '../../../domain/time';
import type { Call } from '../../transport/http';
import { readTags } from '../tags';
import { collectionOf, type RazorpayApi } from './api';
import { Entity, Notes } from './wire';

/** Read in this order, so that a debit which turns into a payment meanwhile is not missed. */
const LISTS = ['orders', 'payments', 'refunds', 'disputes'] as const;
type List = (typeof LISTS)[number];

/** Each refund and dispute costs one more request, for its payment's order. */
const PAGE_SIZES = { orders: 100, payments: 100, refunds: 20, disputes: 20 };

const text = z.string().nullish();
const OfOrder = Entity.extend({ order_id: text, notes: Notes });
const Entry = OfOrder.extend({
  amount: z.int(),
  currency: z.string(),
  created_at: z.number(),
  payment_id: text,
  receipt: text,
  attempts: z.number().optional(),
});
type Entry = z.infer<typeof Entry>;

const ownerOf = (notes: Entry['notes']) => ({ reference: notes.reference, ...readTags(notes) });

async function activityOf(api: RazorpayApi, list: List, entry: Entry, call: Call): Promise<Activity[]> {
  const { id, amount, currency, notes, receipt } = entry;
  const facts = { amount, currency, createdAt: new Date(entry.created_at * SECOND) };
  if (list === 'orders') {
    // A debit may show no payment for a day and more.
    const awaitsDebit = entry.attempts === 0 && receipt && receipt === notes.reference;
    return awaitsDebit ? [{ kind: 'payment', ref: id, ...facts, ...ownerOf(notes) }] : [];
  }
  if (list === 'payments')
    return [{ kind: 'payment', ref: entry.order_id ?? id, ...facts, ...ownerOf(notes) }];
  const payment = await api.get(`/payments/${entry.payment_id}`, OfOrder, call);
  const ref = payment.order_id ?? payment.id;
  if (list === 'disputes') return [{ kind: 'dispute', ref, ...facts }];
  return [{ kind: 'refund', ref, ...facts, reference: receipt ?? undefined }];
}

/** The lists run newest first, so an entry that is made meanwhile repeats another and hides none. */
export async function listActivity(
  api: RazorpayApi,
  { since, cursor = 'orders:0' }: { since: Date; cursor?: string },
  call: Call,
): Promise<{ activity: Activity[]; next?: string }> {
  const [list, skip] = z.tuple([z.enum(LISTS), z.coerce.number()]).parse(cursor.split(':'));
  const [from, count] = [Math.floor(since.getTime() / SECOND), PAGE_SIZES[list]];
  const query = `count=${count}&skip=${skip}${list === 'disputes' ? '' : `&from=${from}`}`;
  const { items } = await api.get(`/${list}?${query}`, collectionOf(Entry), call);
  const activity: Activity[] = [];
  for (const entry of items) {
    if (entry.created_at >= from) activity.push(...(await activityOf(api, list, entry, call)));
  }
  if (items.length === count) return { activity, next: `${list}:${skip + count}` };
  const following = LISTS[LISTS.indexOf(list) + 1];
  return { activity, next: following && `${following}:0` };
}
