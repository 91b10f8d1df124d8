import type { Request } from 'express';
import type { FaceContext } from '../../face';
import type { Reply } from '../../replies';
import { refuse, serviceError, transient } from './errors';

export interface Caller {
  /** The API key. */
  account: string;
  request: Request<Record<string, string>>;
  /** Exposes the part of a call that moves money to the armed faults. */
  movingMoney(cardToken: string | undefined, act: () => Reply): Promise<Reply>;
}

export type Route = (caller: Caller) => Reply | Promise<Reply>;

function authenticate(context: FaceContext, request: Caller['request']): string {
  const account = request.get('x-api-key');
  if (!account || context.account(account)?.refuses === 'credentials')
    throw refuse(401, '000', 'HTTP Status Response - Unauthorized', 'security');
  const named: unknown = request.body?.merchantAccount ?? request.query.merchantAccount;
  const own = context.account(account)?.credentials.merchant_account;
  if (named && own && named !== own) throw refuse(403, '901', 'Invalid Merchant Account', 'security');
  return account;
}

/** Authentication and idempotency. A key gives back its first reply whatever the body, be it an error. */
export const gated = (context: FaceContext, route: Route) =>
  context.serve((request) => {
    const account = authenticate(context, request);
    const key = request.method === 'POST' ? request.get('idempotency-key') : undefined;
    if (key && key.length > 64) throw refuse(422, '702', 'The idempotency key is longer than 64 characters');

    const movingMoney: Caller['movingMoney'] = async (cardToken, act) => {
      let acted = false;
      const reply = await context.movingMoney(cardToken, () => {
        acted = true;
        return act();
      });
      return acted || reply.kept ? reply : transient(reply);
    };
    const rules = {
      keeps: (reply: Reply) => !reply.headers?.['transient-error'],
      inFlight: serviceError(409, '704', 'Request already processed or in progress'),
    };
    return context.once({ account, key, content: null }, rules, () =>
      route({ account, request, movingMoney }),
    );
  });
