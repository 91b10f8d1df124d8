import type { PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import { afterMoneyMoved, answered, beforeMoneyMoves, isRejection } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import { deadToken } from '../refused-sends';
import { refuseIfSeenElsewhere } from '../seen-under';
import { path, type PayPalClient } from './client';
import { declineOfIssue, NO_SUCH_TOKEN, TOKEN_GONE } from './declines';
import { issueOf } from './errors';
import { orderReport } from './mapper';
import { findToken } from './methods';
import { orderRequest } from './requests';
import { orderStatus } from './status';
import * as wire from './wire';

/** A server error proves nothing, whatever issue it names. */
export function declineIn(error: unknown) {
  if (!isRejection(error)) return undefined;
  const decline = declineOfIssue(error.details.code);
  return decline && { ...decline, message: error.message };
}

export async function createOrder(
  client: PayPalClient,
  payment: PspPayment,
  method: StoredMethod | undefined,
  key: string,
  call: Call,
) {
  const request = { path: '/v2/checkout/orders', body: orderRequest(payment, method), key };
  try {
    return await reportOn(client, payment, await client.post(request, wire.order, call), call);
  } catch (error) {
    return refused(client, payment, method, error, call);
  }
}

async function refused(
  client: PayPalClient,
  payment: PspPayment,
  method: StoredMethod | undefined,
  error: unknown,
  call: Call,
): Promise<PaymentReport> {
  const mayBeUnknownToken =
    isRejection(error) && (answered(error, 403, 404) || NO_SUCH_TOKEN.includes(error.details.code));
  if (method && mayBeUnknownToken) refuseIfSeenElsewhere(client.clientId, method);
  const decline = declineIn(error);
  if (decline) return { kind: 'declined', decline, state: { refusal: decline.code } };
  if (issueOf(error) === 'DUPLICATE_INVOICE_ID') {
    // An earlier send went through and its key has lapsed. That stays unknown until we can see it.
    const earlier = await afterMoneyMoved(() => orderStatus(client, payment, call));
    if (earlier.ref) return earlier;
  }
  // A deleted token is refused like a missing permission, and only reading it tells which.
  if (method && isRejection(error) && answered(error, 403, 404)) {
    const token = await beforeMoneyMoves(() => findToken(client, method.token, call));
    if (!token) return { ...deadToken(payment, TOKEN_GONE), state: { refusal: TOKEN_GONE.code } };
  }
  throw error;
}

/** A reply may hold no more than the order's id and status, whatever we prefer. */
export function reportOn(
  client: PayPalClient,
  payment: PspPayment,
  order: wire.Order,
  call: Call,
): Promise<PaymentReport> {
  return afterMoneyMoved(async () => {
    const bare = order.status === 'COMPLETED' && !order.purchase_units[0]?.payments;
    const full = bare ? await client.get(path`/v2/checkout/orders/${order.id}`, wire.order, call) : order;
    return orderReport(payment, full, client.clientId);
  });
}
