import { z } from 'zod';
import type { Activity } from '../../../domain/provider-reports';
import { SECOND } from '../../../domain/time';
import type { Call } from '../../transport/http';
import { readTags } from '../tags';
import type { MollieApi } from './api';
import { money, Tagged } from './wire';

const PATHS = { payment: '/payments', refund: '/refunds', dispute: '/chargebacks' };
const KINDS = ['payment', 'refund', 'dispute'] as const;

const Listed = Tagged.extend({ amount: money, paymentId: z.string().nullish() });

/** Reads the three lists in turn, each back to `since`. A cursor is a kind, and the query of its next page. */
export async function listActivity(
  api: MollieApi,
  { since, cursor = '' }: { since: Date; cursor?: string },
  call: Call,
): Promise<{ activity: Activity[]; next?: string }> {
  const [name, query] = cursor.split(' ');
  const kind = KINDS.find((one) => one === name) ?? 'payment';
  const { items, next } = await api.page(PATHS[kind], Listed, call, query);
  // Mollie's times are in whole seconds.
  const recent = items.filter(({ createdAt }) => createdAt.getTime() > since.getTime() - SECOND);
  return {
    activity: recent.map(({ id, paymentId, metadata, amount, createdAt }) => ({
      ...amount,
      createdAt,
      kind,
      ref: paymentId ?? id,
      reference: metadata.reference,
      ...readTags(metadata),
    })),
    next: next && recent.length === items.length ? `${kind} ${next}` : KINDS[KINDS.indexOf(kind) + 1],
  };
}
