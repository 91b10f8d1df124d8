import type { Request, Response } from 'express';
import { pageToFinish } from '../../../app/subscriptions/pay-link/pay-link';
import { pspProvider } from '../../../app/tenants/connections';
import type { Context } from '../../../platform/context/context';
import type { Payment } from '../../../platform/db/schema';
import { contextOf } from '../../requests/request-context';

export const customerContext = (request: Request): Context => ({ ...contextOf(request), actor: 'customer' });

export const returnUrlOf = ({ config }: Context, paymentId: string) =>
  `${config.publicUrl}/return/${paymentId}`;

/** On to the bank or the provider, if the payment wants that, and else to its result. */
export const sendOn = (response: Response, payment: Payment): void =>
  response.redirect(303, pageToFinish(payment) ?? returnUrlOf(contextOf(response.req), payment.id));

/** Whether the page that the payment waits on would keep the customer there for good. */
export const isDeadEnd = ({ provider, saveMethod, paymentMethodId }: Payment): boolean =>
  saveMethod && !paymentMethodId && pspProvider(provider).capabilities.hostedPageIsDeadEnd === true;

/** As `sendOn`, for a customer who has somewhere to be afterwards. A dead end is opened from a page that waits. */
export const sendOnAndBack = (response: Response, payment: Payment): void =>
  isDeadEnd(payment)
    ? response.redirect(303, returnUrlOf(contextOf(response.req), payment.id))
    : sendOn(response, payment);
