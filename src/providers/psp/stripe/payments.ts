import type Stripe from 'stripe';
import type { PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import { afterMoneyMoved, beforeMoneyMoves, isRejection, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { noteOwner } from '../payer';
import type { MoneyCall, PspPayment } from '../port';
import { refusalOfDebit } from '../sepa';
import { keyed, type StripeClient } from './client';
import { customerFor } from './customers';
import { deadMethod } from './declines';
import { disputeReportOf } from './disputes';
import { Intents } from './intents';
import { chargeOf, failureOf, generatedDebitOf, idOf, methodOf, reportOf, type Intent } from './mapper';
import { Methods, ownerOf } from './methods';
import { isSavedForGood, isSetup, sessionParams } from './params';
import { refundsOf } from './refunds';
import { isMissing, StripeRefusal } from './refusals';
import { expireSession, openSession, readSession, sessionIdOf, sessionReportOf } from './sessions';

const UNPAID = new Set(['requires_payment_method', 'requires_confirmation', 'requires_action']);

const DEAD: PaymentReport = { kind: 'declined', decline: deadMethod() };

/** One operation on one payment. */
export class StripePayment<C extends Call> {
  private readonly intents: Intents;
  private readonly methods: Methods;

  constructor(
    private readonly client: StripeClient,
    private readonly payment: PspPayment,
    private readonly call: C,
  ) {
    this.intents = new Intents(client, payment, call);
    this.methods = new Methods(client, call);
  }

  /** No intent is confirmed, or shown to the customer, before its id is committed. */
  async create(this: StripePayment<MoneyCall>): Promise<PaymentReport> {
    const { ref, method, collect, payer } = this.payment;
    if (ref) return method ? this.confirm(ref) : this.status();
    const refusal = refusalOfDebit('Stripe', this.payment);
    if (refusal) return refusal;
    if (!method) return collect === 'hosted' ? this.openCheckout() : this.openForFrontEnd();
    await noteOwner(payer, ownerOf(method));
    if (isSetup(this.payment) && isSavedForGood(this.payment)) return this.verify(method);
    const intent = await this.intents
      .create(ownerOf(method))
      .catch((error: unknown) => this.blame(method, error));
    if ('kind' in intent) return intent;
    await this.call.checkpoint({ ref: intent.id });
    return this.confirm(intent.id);
  }

  async status(): Promise<PaymentReport> {
    const { ref } = this.payment;
    const sessionId = sessionIdOf(this.payment);
    if (!ref) return { kind: 'resumable' };
    if (!sessionId) return this.reportInFull(await this.intents.retrieve(ref));

    const session = await readSession(this.client, sessionId, this.call);
    const intentId = idOf(session.payment_intent ?? session.setup_intent);
    const intent = intentId ? await this.intents.retrieve(intentId) : undefined;
    // Until the session is complete, declines and challenges are Checkout's own affair.
    const leftToCheckout = !intent || (session.status !== 'complete' && UNPAID.has(intent.status));
    return leftToCheckout ? sessionReportOf(session) : this.reportInFull(intent);
  }

  async capture(amount: number): Promise<PaymentReport> {
    const { ref } = this.payment;
    if (!ref) throw rejected('no_hold', 'There is no hold to capture');
    return this.endHold(ref, () => this.intents.capture(ref, amount));
  }

  async cancel(): Promise<PaymentReport> {
    const sessionId = sessionIdOf(this.payment);
    if (sessionId) return this.closeCheckout(sessionId);
    return this.payment.ref ? this.cancelIntent(this.payment.ref) : { kind: 'canceled' };
  }

  /** A set-up on a mandate that Stripe already holds needs no intent. */
  private async verify(stored: StoredMethod): Promise<PaymentReport> {
    const found = await beforeMoneyMoves(() => this.methods.read(stored));
    return found.kind === 'gone' ? DEAD : { kind: 'succeeded', amountCaptured: 0, method: found.method };
  }

  /** Whether it was the method that kept an intent from being made. */
  private async blame(method: StoredMethod, error: unknown): Promise<PaymentReport> {
    if (isRejection(error) && error.details.decline)
      return { kind: 'declined', decline: error.details.decline };
    if (isMissing(error) && (await beforeMoneyMoves(() => this.methods.read(method))).kind === 'gone')
      return DEAD;
    throw error;
  }

  private async confirm(id: string): Promise<PaymentReport> {
    try {
      return this.report(await this.intents.confirm(id));
    } catch (error) {
      if (!isRejection(error) || error.details.misconfigured) throw error;
      const intent = await this.asItStands(id, error);
      const { decline } = error.details;
      const untried = intent.status === 'requires_payment_method' && !failureOf(intent);
      if (intent.status !== 'requires_confirmation' && !untried) return this.report(intent);
      if (decline) return { kind: 'declined', ref: id, decline };
      throw error;
    }
  }

  private cancelIntent(id: string): Promise<PaymentReport> {
    return this.endHold(id, () => this.intents.cancel(id));
  }

  private async endHold(id: string, act: () => Promise<Intent>): Promise<PaymentReport> {
    try {
      return this.report(await act());
    } catch (error) {
      if (!isRejection(error)) throw error;
      const intent = await this.asItStands(id, error);
      if (intent.status === 'requires_capture') throw error;
      return this.report(intent);
    }
  }

  /** A refusal may only mean that an earlier request got there first. It stands if the intent has not moved on. */
  private async asItStands(id: string, refusal: unknown): Promise<Intent> {
    const declined = refusal instanceof StripeRefusal ? refusal.declinedIntent : undefined;
    return declined ?? afterMoneyMoved(() => this.intents.retrieve(id));
  }

  private async customer(): Promise<string | undefined> {
    const { save, payer } = this.payment;
    return payer || save || isSetup(this.payment) ? customerFor(this.client, payer, this.call) : undefined;
  }

  private async openForFrontEnd(this: StripePayment<MoneyCall>): Promise<PaymentReport> {
    const intent = await this.intents.create(await this.customer());
    const state = { embedded: true };
    await this.call.checkpoint({ ref: intent.id, state });
    return this.report(intent, { ...this.payment, state });
  }

  private async openCheckout(this: StripePayment<MoneyCall>): Promise<PaymentReport> {
    const { reference, sends } = this.payment;
    const params = sessionParams(this.payment, await this.customer());
    const session = await openSession(this.client, params, keyed(this.call, `${reference}:session:${sends}`));
    await this.call.checkpoint({ ref: session.id, state: { session: session.id } });
    return sessionReportOf(session);
  }

  /** An open session's intent can be ended only through the session. */
  private async closeCheckout(sessionId: string): Promise<PaymentReport> {
    try {
      await expireSession(this.client, sessionId, this.call);
      return { kind: 'canceled' };
    } catch (error) {
      if (!isRejection(error)) throw error;
      const report = await this.status();
      if (report.kind === 'needs_method') throw error;
      return report.kind === 'authorized' && report.ref ? this.cancelIntent(report.ref) : report;
    }
  }

  private report(intent: Intent, payment = this.payment): PaymentReport {
    return reportOf(intent, payment, this.client.credentials.publishable_key);
  }

  private async reportInFull(intent: Intent): Promise<PaymentReport> {
    const report = this.report(intent);
    if (report.kind !== 'succeeded') return report;
    const paid = { ...report, method: report.method ?? (await this.generatedDebit(intent)) };
    const charge = chargeOf(intent);
    if (!charge) return paid;
    const refunds = await refundsOf(this.client, intent.id, charge, this.call);
    const disputes = charge.disputed ? await this.disputesOf(intent.id) : [];
    return { ...paid, refunds, disputes: disputes.map((dispute) => disputeReportOf(dispute, charge)) };
  }

  private async generatedDebit(intent: Intent): Promise<StoredMethod | undefined> {
    const { method: id, mandate } = generatedDebitOf(intent);
    const debit = id && this.payment.save ? await this.methods.retrieve(id) : undefined;
    return debit?.customer ? methodOf(debit, mandate) : undefined;
  }

  private disputesOf(intentId: string): Promise<Stripe.Dispute[]> {
    return this.client.list(
      this.call,
      (page) => (stripe, options) => stripe.disputes.list({ payment_intent: intentId, ...page }, options),
    );
  }
}
