import type { Decline } from '../../../domain/declines';
import type { StoredMethod } from '../../../domain/provider-reports';
import { rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { isBadRequest, type RazorpayApi } from './api';
import { storedMethod } from './mappers';
import { Token } from './wire';

export function idsOf(token: string): { customerId: string; tokenId: string } {
  const [, customerId, tokenId] = /^(cust_\w+)\|(token_\w+)$/.exec(token) ?? [];
  if (customerId && tokenId) return { customerId, tokenId };
  throw rejected('invalid_token', 'A Razorpay token is a customer id and a token id: cust_…|token_…');
}

/** The mandate behind a token, or why it cannot be debited. */
export async function readMandate(
  api: RazorpayApi,
  token: string,
  call: Call,
): Promise<{ method?: StoredMethod; decline?: Decline }> {
  const { customerId, tokenId } = idsOf(token);
  try {
    const found = await api.get(`/customers/${customerId}/tokens/${tokenId}`, Token, call);
    const decline = obstacleOf(found);
    return decline ? { decline } : { method: storedMethod(customerId, found) };
  } catch (error) {
    if (isBadRequest(error)) return { decline: { kind: 'hard', code: 'invalid_token' } };
    throw error;
  }
}

function obstacleOf({ recurring, recurring_details }: Token): Decline | undefined {
  const status = recurring_details?.status;
  if (status === 'paused') return { kind: 'authentication', code: 'mandate_paused' };
  if (status === 'cancelled' || status === 'rejected') return { kind: 'hard', code: `mandate_${status}` };
  return recurring || status === 'initiated' ? undefined : { kind: 'hard', code: 'mandate_not_active' };
}
