import type { PaymentReport } from '../../../domain/provider-reports';
import type { Exchange } from '../calls/exchange';
import { passGate, reportHealth } from '../calls/gate';
import { newsOf, reported, type News } from '../calls/news';
import { isFault, type Fault } from '../calls/provider-calls';
import { holdBack, noteAcceptance, waitsForMending } from '../calls/refused-account';
import { readyMethod } from '../methods/method-tokens';
import { failOver, isOutage } from './failover';

const IN_DOUBT: News = { kind: 'in_doubt', hopeless: false };
const NEVER_CHARGED = reported({ kind: 'canceled' });

/** Gets a first verdict on a payment. Whatever may have been sent before is looked for before anything is sent again. */
export async function submit(exchange: Exchange): Promise<News> {
  const { payment } = exchange;
  if (!payment.firstSentAt) return payment.request ? NEVER_CHARGED : sendAnywhere(exchange);

  const found = await exchange.status();
  if (isFault(found)) return IN_DOUBT;
  if (found.kind === 'resumable')
    return payment.request ? shutOut(exchange) : asNews(exchange, await send(exchange));
  if (found.kind !== 'absent') return reported(found);

  switch (exchange.meaningOfAbsence(payment)) {
    case 'never_arrived':
      return payment.request ? NEVER_CHARGED : asNews(exchange, await send(exchange));
    case 'same_key_is_safe': {
      // A resend is not a read: if the first never arrived, it charges now.
      if (payment.request) return IN_DOUBT;
      const outcome = await send(exchange);
      // That the repeat was refused says nothing about the first.
      return isFault(outcome) ? IN_DOUBT : reported(outcome);
    }
    case 'too_early_to_tell':
      return IN_DOUBT;
    case 'cannot_tell':
      return { kind: 'in_doubt', hopeless: true };
  }
}

/** A request still in flight could yet charge, so only the provider's own cancellation settles it. */
async function shutOut(exchange: Exchange): Promise<News> {
  if (!exchange.payment.pspRef) return NEVER_CHARGED;
  const outcome = await exchange.call('cancel', (psp, payment, call) => psp.cancel(payment, call));
  return isFault(outcome) ? IN_DOUBT : reported(outcome);
}

/** Failover is for a payment whose outcome was never in doubt. */
async function sendAnywhere(exchange: Exchange, tried: string[] = []): Promise<News> {
  const outcome = await send(exchange);
  if (!isFault(outcome) || !isOutage(outcome)) return asNews(exchange, outcome);
  const failed = [...tried, exchange.account.id];
  const elsewhere = await failOver(exchange, outcome, failed);
  return elsewhere ? sendAnywhere(elsewhere, failed) : asNews(exchange, outcome);
}

async function send(exchange: Exchange): Promise<PaymentReport | Fault> {
  const { ctx, account, payment } = exchange;
  const held = waitsForMending(payment) && (await holdBack(ctx, account));
  if (held) return held;
  const pass = await passGate(ctx, account, payment.mode === 'cit');
  if (isFault(pass)) return pass;
  const outcome = (await readyMethod(exchange)) ?? (await create(exchange));
  await reportHealth(ctx, account, pass, outcome);
  if (!isFault(outcome)) await noteAcceptance(ctx, account, payment);
  return outcome;
}

async function create(exchange: Exchange): Promise<PaymentReport | Fault> {
  const { sends, firstSentAt, sentUntil } = exchange.payment;
  const businessName = sends === 0 ? exchange.businessName : exchange.payment.businessName;
  const intent = { sends: sends + 1, firstSentAt: firstSentAt ?? new Date(), businessName };
  const outcome = await exchange.charge(
    'create',
    (psp, payment, call) => psp.create({ ...payment, earlierSendsRefused: !firstSentAt }, call),
    intent,
  );
  if (isFault(outcome)) {
    await exchange.save(outcome.kind === 'unknown' ? { sentUntil: new Date() } : { firstSentAt, sentUntil });
  }
  return outcome;
}

async function asNews(exchange: Exchange, outcome: PaymentReport | Fault): Promise<News> {
  if (!isFault(outcome) || outcome.kind === 'not_sent') return newsOf(outcome);
  if (outcome.kind === 'unknown') return IN_DOUBT;
  if (outcome.decline) return reported({ kind: 'declined', decline: outcome.decline });
  if (outcome.misconfigured && waitsForMending(exchange.payment))
    return { kind: 'held', accountId: (await exchange.accountBehind(outcome)).id };
  return { kind: 'refused', fault: outcome };
}
