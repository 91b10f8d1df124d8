import type Stripe from 'stripe';
import type { PaymentReport } from '../../../domain/provider-reports';
import { afterMoneyMoved, isRejection, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { MoneyCall, PspPayment } from '../port';
import { keyed, StripeRefusal, unrecognised, type StripeClient } from './client';
import { Intents } from './intents';
import { chargeOf, disputeReportOf, idOf, reportOf, type Intent } from './mapper';
import { createCustomer } from './methods';
import { isSetup, sessionParams } from './params';
import { refundsOf } from './refunds';

const UNPAID = new Set(['requires_payment_method', 'requires_confirmation', 'requires_action']);

const sessionIdOf = ({ state }: PspPayment) =>
  typeof state.session === 'string' ? state.session : undefined;

function sessionReportOf(session: Stripe.Checkout.Session): PaymentReport {
  const ref = idOf(session.payment_intent ?? session.setup_intent) ?? session.id;
  if (session.status === 'expired') return { kind: 'expired', ref };
  if (session.status !== 'open' || !session.url) throw unrecognised('Checkout Session');
  return { kind: 'needs_method', ref, nextAction: { type: 'redirect', url: session.url } };
}

/** One operation on one payment. */
export class StripePayment<C extends Call> {
  private readonly intents: Intents;

  constructor(
    private readonly client: StripeClient,
    private readonly payment: PspPayment,
    private readonly call: C,
  ) {
    this.intents = new Intents(client, payment, call);
  }

  /** No intent is confirmed, or shown to the customer, before its id is committed. */
  async create(this: StripePayment<MoneyCall>): Promise<PaymentReport> {
    const { ref, method, collect } = this.payment;
    if (!method && ref) return this.status();
    if (!method) return collect === 'hosted' ? this.openCheckout() : this.openForFrontEnd();
    if (ref) return this.confirm(ref);
    const { customer } = method.state;
    const { id } = await this.intents.create(typeof customer === 'string' ? customer : undefined);
    await this.call.checkpoint({ ref: id });
    return this.confirm(id);
  }

  async status(): Promise<PaymentReport> {
    const { ref } = this.payment;
    const sessionId = sessionIdOf(this.payment);
    if (!ref) return { kind: 'resumable' };
    if (!sessionId) return this.reportInFull(await this.intents.retrieve(ref));

    const session = await this.client.ask('checkout.session', this.call, (stripe, options) =>
      stripe.checkout.sessions.retrieve(sessionId, {}, options),
    );
    const intentId = idOf(session.payment_intent ?? session.setup_intent);
    const intent = intentId ? await this.intents.retrieve(intentId) : undefined;
    // Until the session is complete, declines and challenges are Checkout's own affair.
    const leftToCheckout = !intent || (session.status !== 'complete' && UNPAID.has(intent.status));
    return leftToCheckout ? sessionReportOf(session) : this.reportInFull(intent);
  }

  async capture(amount: number): Promise<PaymentReport> {
    const { ref } = this.payment;
    if (!ref) throw rejected('no_hold', 'There is no hold to capture');
    return this.orAsItStands(ref, 'requires_capture', () => this.intents.capture(ref, amount));
  }

  async cancel(): Promise<PaymentReport> {
    const sessionId = sessionIdOf(this.payment);
    if (sessionId) return this.closeCheckout(sessionId);
    return this.payment.ref ? this.cancelIntent(this.payment.ref) : { kind: 'canceled' };
  }

  private confirm(id: string): Promise<PaymentReport> {
    return this.orAsItStands(id, 'requires_confirmation', () => this.intents.confirm(id));
  }

  private cancelIntent(id: string): Promise<PaymentReport> {
    return this.orAsItStands(id, 'requires_capture', () => this.intents.cancel(id));
  }

  /** A refusal may only mean that an earlier request got there first. It stands if the intent has not moved on. */
  private async orAsItStands(
    id: string,
    unmoved: string,
    act: () => Promise<Intent>,
  ): Promise<PaymentReport> {
    try {
      return reportOf(await act(), this.payment);
    } catch (error) {
      if (!isRejection(error)) throw error;
      const declined = error instanceof StripeRefusal ? error.declinedIntent : undefined;
      const intent = declined ?? (await afterMoneyMoved(() => this.intents.retrieve(id)));
      if (intent.status === unmoved) throw error;
      return reportOf(intent, this.payment);
    }
  }

  private async customerToSaveOn(): Promise<string | undefined> {
    const { save, payer } = this.payment;
    return save || isSetup(this.payment) ? createCustomer(this.client, payer, this.call) : undefined;
  }

  private async openForFrontEnd(this: StripePayment<MoneyCall>): Promise<PaymentReport> {
    const intent = await this.intents.create(await this.customerToSaveOn());
    const state = { embedded: true };
    await this.call.checkpoint({ ref: intent.id, state });
    return reportOf(intent, { ...this.payment, state });
  }

  private async openCheckout(this: StripePayment<MoneyCall>): Promise<PaymentReport> {
    const { reference, sends } = this.payment;
    const params = sessionParams(this.payment, await this.customerToSaveOn());
    const session = await this.client.ask(
      'checkout.session',
      keyed(this.call, `${reference}:session:${sends}`),
      (stripe, options) => stripe.checkout.sessions.create(params, options),
    );
    await this.call.checkpoint({ ref: session.id, state: { session: session.id } });
    return sessionReportOf(session);
  }

  /** An open session's intent can be ended only through the session. */
  private async closeCheckout(sessionId: string): Promise<PaymentReport> {
    try {
      await this.client.ask('checkout.session', this.call, (stripe, options) =>
        stripe.checkout.sessions.expire(sessionId, {}, options),
      );
      return { kind: 'canceled' };
    } catch (error) {
      if (!isRejection(error)) throw error;
      const report = await this.status();
      if (report.kind === 'needs_method') throw error;
      return report.kind === 'authorized' && report.ref ? this.cancelIntent(report.ref) : report;
    }
  }

  private async reportInFull(intent: Intent): Promise<PaymentReport> {
    const report = reportOf(intent, this.payment);
    const charge = chargeOf(intent);
    if (report.kind !== 'succeeded' || !charge) return report;
    const refunds = await refundsOf(this.client, intent.id, charge, this.call);
    const disputes = charge.disputed ? await this.disputesOf(intent.id) : [];
    return { ...report, refunds, disputes: disputes.map(disputeReportOf) };
  }

  private disputesOf(intentId: string): Promise<Stripe.Dispute[]> {
    return this.client.list(
      this.call,
      (page) => (stripe, options) => stripe.disputes.list({ payment_intent: intentId, ...page }, options),
    );
  }
}
