import type { Request, Response } from 'express';
import { pageToFinish } from '../../../app/subscriptions/pay-link/pay-link';
import type { Context } from '../../../platform/context/context';
import type { Payment } from '../../../platform/db/schema';
import { contextOf } from '../../requests/request-context';

export const customerContext = (request: Request): Context => ({ ...contextOf(request), actor: 'customer' });

export const returnUrlOf = ({ config }: Context, paymentId: string) =>
  `${config.publicUrl}/return/${paymentId}`;

/** On to the bank or the provider, if the payment wants that, and else to its result. */
export const sendOn = (response: Response, payment: Payment): void =>
  response.redirect(303, pageToFinish(payment) ?? returnUrlOf(contextOf(response.req), payment.id));
