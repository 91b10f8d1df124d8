import { z } from 'zod';
import type { Decline } from '../../../domain/declines';
import type { MethodReport, StoredMethod } from '../../../domain/provider-reports';
import { SECOND } from '../../../domain/time';
import { methodDeclined, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { noteOwner } from '../payer';
import type { Payer } from '../port';
import { collectionOf, type RazorpayApi } from './api';
import { storedMethod } from './mappers';
import { Contacts, Deleted, Token } from './wire';

const TOKEN = /^(cust_\w+)\|(token_\w+)$/;
const TOKEN_FORM = 'A Razorpay token is a customer id and a token id: cust_…|token_…';

export const refusesToken = (token: string): string | undefined =>
  TOKEN.test(token) ? undefined : TOKEN_FORM;

export function idsOf(token: string): { customerId: string; tokenId: string } {
  const [, customerId, tokenId] = TOKEN.exec(token) ?? [];
  if (customerId && tokenId) return { customerId, tokenId };
  throw rejected('invalid_token', TOKEN_FORM);
}

function pathOf(token: string): string {
  const { customerId, tokenId } = idsOf(token);
  return `/customers/${customerId}/tokens/${tokenId}`;
}

/** Undefined once it is deleted. Another account's key finds no token either, but then it finds no customer. */
export async function readMandate(api: RazorpayApi, token: string, call: Call): Promise<Token | undefined> {
  const mandate = await api.find(pathOf(token), Token, call);
  if (mandate || (await api.find(`/customers/${idsOf(token).customerId}`, Contacts, call))) return mandate;
  throw rejected('invalid_token', "This Razorpay account does not know the token's customer");
}

/** Why a mandate cannot be debited. */
export function obstacleOf(mandate: Token | undefined): Decline | undefined {
  if (!mandate) return { kind: 'hard', code: 'invalid_token' };
  const status = mandate.recurring_details?.status;
  if (status === 'rejected') return { kind: 'hard', code: 'mandate_rejected' };
  if (status?.startsWith('cancel')) return { kind: 'hard', code: 'mandate_cancelled' };
  if (mandate.expired_at && mandate.expired_at * SECOND < Date.now())
    return { kind: 'hard', code: 'mandate_expired' };
  if (status === 'paused') return { kind: 'authentication', code: 'mandate_paused' };
  return mandate.recurring || status === 'initiated'
    ? undefined
    : { kind: 'hard', code: 'mandate_not_active' };
}

const isAlive = (mandate: Token) => obstacleOf(mandate)?.kind !== 'hard';

export async function adoptMandate(api: RazorpayApi, token: string, payer: Payer, call: Call) {
  const mandate = await readMandate(api, token, call);
  const decline = obstacleOf(mandate);
  if (decline || !mandate) {
    const message = `Razorpay cannot debit this token (${decline?.code})`;
    throw methodDeclined({ kind: 'hard', code: 'invalid_token', ...decline, message });
  }
  const { customerId } = idsOf(token);
  await noteOwner(payer, customerId);
  return storedMethod(customerId, mandate);
}

/** A paused mandate is not gone: its payer can resume it. */
export async function mandateReport(api: RazorpayApi, token: string, call: Call): Promise<MethodReport> {
  const mandate = await readMandate(api, token, call);
  if (!mandate || !isAlive(mandate)) return { kind: 'gone' };
  return { kind: 'usable', method: storedMethod(idsOf(token).customerId, mandate) };
}

/** Deleting a UPI token would leave its mandate in force. */
export async function endMandate(api: RazorpayApi, { token }: StoredMethod, call: Call): Promise<void> {
  const mandate = await readMandate(api, token, call);
  if (!mandate) return;
  if (mandate.method !== 'upi') await api.request('DELETE', pathOf(token), Deleted, call);
  else if (isAlive(mandate)) await api.request('PUT', `${pathOf(token)}/cancel`, z.object({}), call);
}

export const hasToken = async (api: RazorpayApi, token: string, call: Call): Promise<boolean> =>
  TOKEN.test(token) && (await api.find(pathOf(token), Token, call)) !== undefined;

/** Razorpay's customers have no default, so only a sole mandate is sure to be the one. */
export async function soleMandateOf(api: RazorpayApi, customerId: string, call: Call) {
  if (!/^cust_\w+$/.test(customerId)) return undefined;
  const tokens = await api.find(`/customers/${customerId}/tokens`, collectionOf(Token), call);
  const [mandate, another] = tokens?.items.filter(isAlive) ?? [];
  return mandate && !another ? storedMethod(customerId, mandate).token : undefined;
}
