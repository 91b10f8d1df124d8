import type { PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import { afterMoneyMoved, beforeMoneyMoves, refuseWhileCharging, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { InboundWebhook, MoneyCall, Payer, Psp, PspPayment, PspRefund } from '../port';
import { listActivity } from './activity';
import { isBadRequest, type RazorpayApi } from './api';
import { openCheckout, openLink } from './collect';
import { debit } from './debit';
import { refundReport } from './mappers';
import { probesOf } from './probes';
import { decisivePayment, linkPath, statusOf } from './status';
import { adoptMandate, endMandate, hasToken, mandateReport, soleMandateOf } from './tokens';
import { verifyWebhook } from './webhook';
import { Entity, Progress, Refund } from './wire';

/** A payment's `ref` is its order, which holds every attempt to pay it. */
export class RazorpayPsp implements Psp {
  readonly probes;

  constructor(
    private readonly api: RazorpayApi,
    webhookUrl: string,
  ) {
    this.probes = probesOf(api, webhookUrl);
  }

  adoptMethod(token: string, payer: Payer, call: Call) {
    return adoptMandate(this.api, token, payer, call);
  }

  readMethod({ token }: StoredMethod, call: Call) {
    return mandateReport(this.api, token, call);
  }

  removeMethod(method: StoredMethod, call: Call) {
    return endMandate(this.api, method, call);
  }

  hasToken(token: string, call: Call) {
    return hasToken(this.api, token, call);
  }

  defaultMethodOf(customerRef: string, call: Call) {
    return soleMandateOf(this.api, customerRef, call);
  }

  async create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    if (payment.method) return debit(this.api, payment, payment.method.token, call);
    return beforeMoneyMoves(() =>
      payment.collect === 'hosted'
        ? openLink(this.api, payment, call)
        : openCheckout(this.api, payment, call),
    );
  }

  /** What the browser brings back is not needed: the order tells the same, and cannot be forged. */
  async continue(payment: PspPayment, _details: Record<string, string>, call: MoneyCall) {
    const report = await this.status(payment, call);
    if (report.kind !== 'approved') return report;
    await call.checkpoint({ state: { capturingAt: Date.now() } });
    return this.capture(payment, payment, call);
  }

  async capture(payment: PspPayment, { amount }: { amount: number }, call: Call) {
    const { id, status } = await this.attemptOf(payment, call);
    if (status === 'authorized') {
      try {
        await this.api.post(`/payments/${id}/capture`, { amount, currency: payment.currency }, Entity, call);
      } catch (error) {
        // An earlier capture may have overtaken this one.
        const overtaken =
          isBadRequest(error) && (await afterMoneyMoved(() => this.attemptOf(payment, call))).captured;
        if (!overtaken) throw error;
      }
    }
    return afterMoneyMoved(() => this.status(payment, call));
  }

  /** Only a payment that still waits for its customer can be called off: not a debit, and not a hold. */
  async cancel(payment: PspPayment, call: Call): Promise<PaymentReport> {
    const report = await this.status(payment, call);
    if (report.kind !== 'needs_method' && report.kind !== 'approved') return report;

    const { linkId, capturingAt } = Progress.parse(payment.state);
    refuseWhileCharging('Razorpay', capturingAt);
    if (!linkId) return { kind: 'canceled', ref: report.ref, state: { abandoned: true } };
    try {
      await this.api.post(`${linkPath(linkId)}/cancel`, {}, Entity, call);
    } catch (error) {
      // It was paid or closed meanwhile, as the status will show.
      if (!isBadRequest(error)) throw error;
    }
    return this.status(payment, call);
  }

  status(payment: PspPayment, call: Call) {
    return statusOf(this.api, payment, call);
  }

  async refund(payment: PspPayment, { amount, reference }: PspRefund, call: Call) {
    const { id } = await beforeMoneyMoves(() => this.attemptOf(payment, call));
    const request = { amount, receipt: reference };
    const key = { 'x-refund-idempotency': reference };
    return refundReport(await this.api.post(`/payments/${id}/refund`, request, Refund, call, key));
  }

  async refundStatus(payment: PspPayment, refund: PspRefund, call: Call) {
    const refunds = await this.api.refundsOf((await this.attemptOf(payment, call)).id, call);
    const found = refunds.find(({ id, receipt }) => id === refund.ref || receipt === refund.reference);
    return found ? refundReport(found) : ({ kind: 'absent' } as const);
  }

  listActivity(range: { since: Date; cursor?: string }, call: Call) {
    return listActivity(this.api, range, call);
  }

  async verifyWebhook(webhook: InboundWebhook) {
    return verifyWebhook(this.api.credentials, webhook);
  }

  private async attemptOf({ ref }: PspPayment, call: Call) {
    const attempt = ref && (await decisivePayment(this.api, ref, call));
    if (attempt) return attempt;
    throw rejected('no_payment', 'Razorpay holds no payment for this');
  }
}
