import { pageToFinish } from '../../app/subscriptions/pay-link/pay-link';
import type { Failure, Payment, Tenant } from '../../platform/db/schema';
import { formatMoney } from '../../domain/formatting';
import { isPaid, waitsForCustomer } from '../../domain/payment-states';
import { html } from '../../platform/markup/html';
import { actions, heading, linkButton, type Page } from './layout';

export const UNDER_WAY =
  'We are waiting to hear from the bank, which can take a few days for a debit. There is no need to pay again. This page updates by itself.';

/** By kind alone: the bank's own code may say that the card is stolen, which its holder must not learn from us. */
const FAILURES: Record<Failure['kind'], string> = {
  soft: 'Your bank declined the last payment. You can try again, or use another method.',
  hard: 'Your bank declined the last payment. Please use another method.',
  authentication: 'Your bank wants you to confirm this payment yourself.',
  rejected: 'The last payment could not be started. Please try again.',
};

export const explainFailure = (failure: Failure | null): string => FAILURES[failure?.kind ?? 'soft'];

export interface ResultView {
  url: string;
  payment: Payment;
  locale: string;
  /** These two are only for a payment that was made from a pay link; the second, while that link lives. */
  merchant?: Tenant;
  payUrl?: string;
}

interface Result {
  title: string;
  text: string;
  mood?: 'good' | 'waiting';
}

function resultOf({ status, amount, failure, payToken }: Payment): Result {
  const done = 'Thank you. You can close this page.';
  if (isPaid(status))
    return { title: amount > 0 ? 'Payment received' : 'Payment method saved', text: done, mood: 'good' };
  if (status === 'authorized') return { title: 'Payment approved', text: done, mood: 'good' };
  if (waitsForCustomer(status))
    return {
      title: 'Payment not finished',
      text: 'If you have just paid, this page will say so shortly.',
      mood: 'waiting',
    };
  if (status === 'failed') {
    const title = failure?.kind === 'rejected' ? 'Payment failed' : 'Payment declined';
    return { title, text: payToken ? explainFailure(failure) : 'You have not been charged.' };
  }
  if (status === 'canceled' || status === 'expired')
    return { title: `Payment ${status}`, text: 'You have not been charged.' };
  return { title: 'Payment in progress', text: UNDER_WAY, mood: 'waiting' };
}

const TICK = html`<div class="tick"></div>`;

export function resultPage({ url, payment, locale, merchant, payUrl }: ResultView): Page {
  const { title, text, mood } = resultOf(payment);
  const canAct = mood === undefined || waitsForCustomer(payment.status);
  return {
    title,
    merchant,
    refresh: mood === 'waiting' ? url : undefined,
    body: [
      mood === 'good' && TICK,
      heading(title, payment.amount > 0 && formatMoney(payment, locale)),
      html`<p>${text}</p>`,
      payUrl &&
        canAct &&
        actions(
          linkButton(pageToFinish(payment), 'Continue this payment'),
          linkButton(payUrl, 'Back to payment options'),
        ),
    ],
  };
}
