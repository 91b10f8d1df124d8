import { pageToFinish } from '../../../app/subscriptions/pay-link/pay-link';
import { pspProvider } from '../../../app/tenants/connections';
import { formatMoney } from '../../../domain/formatting';
import { isPaid, waitsForCustomer } from '../../../domain/payment-states';
import type { Failure, Payment } from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import type { Page } from '../look/layout';
import { actions, heading, linkButton, notice, SPINNER, TICK } from '../look/parts';
import type { Reader } from '../look/reader';
import type { Words } from '../words/en';
import { isDeadEnd } from './onward';

/** The customer's bank had no part in a decline that is about the merchant's account. */
const kindOf = (failure: Failure | null) =>
  failure?.about === 'account' ? 'rejected' : (failure?.kind ?? 'soft');

export const explainFailure = ({ result }: Words, failure: Failure | null): string =>
  result.failures[kindOf(failure)];

/** Why no other payment can be started beside this one. */
export function busyNotice(words: Words, open: Payment | undefined): Content {
  if (!open || !waitsForCustomer(open.status)) return notice(words.result.underWay);
  // Some providers cannot close a payment, and only let it run out.
  const stillPayable = open.request === 'replace' && open.requestAccepted;
  return [
    notice(words.pay.makingWay),
    stillPayable && actions(linkButton(open.nextAction?.url, words.pay.finishEarlier)),
  ];
}

export interface ResultView {
  url: string;
  payment: Payment;
  /** The page of ours that it was started from, while that can still be used. */
  origin?: { url: string; label: string };
}

interface Result {
  title: string;
  text: string;
  mood?: 'good' | 'waiting';
}

function resultOf(words: Words, { payment, origin }: ResultView): Result {
  const { status, amount, failure, payToken } = payment;
  const say = words.result;
  if (isPaid(status)) return { title: amount > 0 ? say.received : say.saved, text: say.done, mood: 'good' };
  if (status === 'authorized') return { title: say.approved, text: say.done, mood: 'good' };
  if (origin && pageToFinish(payment) && isDeadEnd(payment))
    return { title: words.pay.due, text: say.newTab(pspProvider(payment.provider).title), mood: 'waiting' };
  if (waitsForCustomer(status)) return { title: say.unfinished, text: say.shortly, mood: 'waiting' };
  if (status === 'failed') {
    const title = kindOf(failure) === 'rejected' ? say.failed : say.declined;
    return { title, text: payToken || origin ? explainFailure(words, failure) : say.notCharged };
  }
  if (status === 'canceled' || status === 'expired') return { title: say[status], text: say.notCharged };
  return { title: say.inProgress, text: say.underWay, mood: 'waiting' };
}

export function resultPage({ locale, words }: Reader, view: ResultView): Page {
  const { url, payment, origin } = view;
  const { title, text, mood } = resultOf(words, view);
  const canAct = mood === undefined || waitsForCustomer(payment.status);
  return {
    title,
    refresh: mood === 'waiting' ? url : undefined,
    body: [
      mood === 'good' && TICK,
      mood === 'waiting' && !canAct && SPINNER,
      heading(title, payment.amount > 0 && formatMoney(payment, locale)),
      html`<p>${text}</p>`,
      origin && canAct && actions(finishButton(words, payment), linkButton(origin.url, origin.label)),
    ],
  };
}

function finishButton(words: Words, payment: Payment): Content {
  const url = pageToFinish(payment);
  if (!url || !isDeadEnd(payment)) return linkButton(url, words.result.finish);
  return html`<a class="button" href="${url}" target="_blank">${words.pay.toPayment}</a>`;
}
