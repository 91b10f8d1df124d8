import type { Request, Response } from 'express';
import { findPortalSession, portalLinkOf } from '../../../app/portal/sessions';
import { HOUR } from '../../../domain/time';
import type { Payment } from '../../../platform/db/schema';
import { contextOf } from '../../requests/request-context';
import { secretOf } from '../forms/guard';
import { returnUrlOf } from '../pay/onward';

// The portal's secret must reach no provider, so it waits in a cookie that only this payment's return page is sent.

const NAME = 'perennial_portal';
const IN_HEADER = new RegExp(`(?:^|;) *${NAME}=(\\w+)`);

export function rememberPortal(response: Response, payment: Payment): void {
  const { pathname: path, protocol } = new URL(returnUrlOf(contextOf(response.req), payment.id));
  const options = {
    path,
    httpOnly: true,
    sameSite: 'lax',
    secure: protocol === 'https:',
    maxAge: HOUR,
  } as const;
  response.cookie(NAME, secretOf(response.req), options);
}

/** The portal that this browser started the payment from, while that is open. */
export async function rememberedPortal(
  request: Request,
  { customerId }: Payment,
): Promise<string | undefined> {
  const ctx = contextOf(request);
  const secret = IN_HEADER.exec(request.get('cookie') ?? '')?.[1];
  const session = secret && (await findPortalSession(ctx.db, secret));
  const isOpen = session && session.customerId === customerId && session.expiresAt > new Date();
  return isOpen ? portalLinkOf(ctx, secret) : undefined;
}
