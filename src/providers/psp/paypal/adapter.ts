import { z } from 'zod';
import type { Notice, PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import { afterMoneyMoved, answered, beforeMoneyMoves, refuseWhileCharging } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { InboundWebhook, MoneyCall, Payer, Probe, Psp, PspPayment, PspRefund } from '../port';
import { withUnspentKey } from '../refused-sends';
import { listActivity } from './activity';
import { toAmount } from './amounts';
import { path, type PayPalClient } from './client';
import { hasFailed, paymentsReport } from './mapper';
import * as methods from './methods';
import { createOrder, declineIn, reportOn } from './orders';
import { probesOf, type Webhook } from './probes';
import { refundStatus, sendRefund } from './refunds';
import { PAYER_LEFT } from './requests';
import { orderIdOf, readCapture } from './search';
import { Setups } from './setups';
import { fullStatus, orderStatus } from './status';
import { verifyWebhook } from './webhook';
import * as wire from './wire';

const UNPAID = new Set<PaymentReport['kind']>(['needs_action', 'needs_method', 'approved', 'resumable']);

/** The payment as it will be once the core has stored the report. */
const knowing = (payment: PspPayment, { ref, state }: Pick<PaymentReport, 'ref' | 'state'>): PspPayment => ({
  ...payment,
  ref: ref ?? payment.ref,
  state: { ...payment.state, ...state },
});

export class PayPal implements Psp {
  readonly probes: Probe[];
  private readonly setups: Setups;

  constructor(
    private readonly client: PayPalClient,
    private readonly webhook: Webhook,
  ) {
    this.setups = new Setups(client);
    this.probes = probesOf(client, webhook);
  }

  async adoptMethod(token: string, payer: Payer, call: Call) {
    const method = await methods.adopt(this.client, token, call);
    await methods.noteOwnerOf(method, payer);
    return method;
  }

  readMethod(method: StoredMethod, call: Call) {
    return methods.readMethod(this.client, method, call);
  }

  removeMethod(method: StoredMethod, call: Call) {
    return methods.removeMethod(this.client, method, call);
  }

  hasToken(token: string, call: Call) {
    return methods.hasToken(this.client, token, call);
  }

  async defaultMethodOf(customerId: string, call: Call) {
    return (await methods.onlyTokenOf(this.client, { customerId }, call))?.token;
  }

  create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    return withUnspentKey(payment, call, async (suffix) => {
      const { reference, method, payer, save } = payment;
      const token = await this.tokenToCharge(payment, call);
      if (method && !token) return { kind: 'declined', decline: { kind: 'hard', code: 'NOT_VAULTED' } };
      if (payment.amount === 0) return this.setups.create(payment, token, reference + suffix, call);

      const key = `${reference}-create${suffix}`;
      if (method && token) return createOrder(this.client, payment, { ...method, token }, key, call);
      const state =
        save && (await beforeMoneyMoves(() => methods.notesBeforeSaving(this.client, payer, call)));
      const report = await createOrder(this.client, payment, undefined, key, call);
      return { ...report, state: { ...state, ...report.state } };
    });
  }

  async continue(payment: PspPayment, details: Record<string, string>, call: MoneyCall) {
    const report = await beforeMoneyMoves(() => this.standing(payment, call));
    const waiting = report.kind === 'needs_action' || report.kind === 'needs_method';
    if (waiting && PAYER_LEFT in details) return this.abandon(payment, report);
    if (report.kind !== 'approved' || !report.ref) return report;
    const done = await (payment.amount === 0
      ? this.setups.complete(report.ref, call)
      : this.complete(payment, report.ref, call));
    await methods.noteOwnerOf(done.method, payment.payer);
    return done;
  }

  async capture(
    payment: PspPayment,
    { amount, attempt }: { amount: number; attempt: number },
    call: MoneyCall,
  ) {
    const report = await beforeMoneyMoves(() => orderStatus(this.client, payment, call));
    if (report.kind !== 'authorized' || report.failedCapture === attempt) return report;
    const body = { amount: toAmount({ amount, currency: payment.currency }), final_capture: true };
    const notes = wire.paymentNotes.parse(knowing(payment, report).state);
    const failedBefore = notes.failedBefore + (report.failedCapture === undefined ? 0 : 1);
    const state = { ...report.state, captureAttempt: attempt, failedBefore };
    await call.checkpoint({ state });

    const request = {
      path: path`/v2/payments/authorizations/${notes.authorizationId ?? ''}/capture`,
      body,
      key: `${payment.reference}-capture-${attempt}`,
    };
    try {
      const reply = await this.client.post(request, wire.capture, call);
      if (hasFailed(reply)) return { ...report, failedCapture: attempt };
      // A reply may hold no more than the id and status, whatever we prefer.
      const capture = reply.amount
        ? reply
        : await afterMoneyMoved(() => readCapture(this.client, reply.id, call));
      const captured = paymentsReport(payment, { captures: [capture], authorizations: [], refunds: [] });
      return { ...captured, ref: report.ref };
    } catch (error) {
      if (declineIn(error)) return { ...report, failedCapture: attempt };
      return this.overtaken(knowing(payment, { state }), 'authorized', error, call);
    }
  }

  async cancel(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    const report = await beforeMoneyMoves(() => this.standing(payment, call));
    if (UNPAID.has(report.kind)) return this.abandon(payment, report);
    const { authorizationId } = wire.paymentNotes.parse(knowing(payment, report).state);
    if (report.kind !== 'authorized' || !authorizationId) return report;
    const request = {
      path: path`/v2/payments/authorizations/${authorizationId}/void`,
      body: {},
      key: `${payment.reference}-void`,
    };
    try {
      await this.client.post(request, z.object({ status: z.literal('VOIDED') }).optional(), call);
      return { kind: 'canceled', ref: report.ref };
    } catch (error) {
      return this.overtaken(payment, 'authorized', error, call);
    }
  }

  status(payment: PspPayment, call: Call): Promise<PaymentReport> {
    return payment.amount === 0 ? this.setups.status(payment, call) : fullStatus(this.client, payment, call);
  }

  refund(payment: PspPayment, refund: PspRefund, call: Call) {
    return sendRefund(this.client, payment, refund, call);
  }

  refundStatus(payment: PspPayment, refund: PspRefund, call: Call) {
    return refundStatus(this.client, payment, refund, call);
  }

  listActivity(range: { since: Date; cursor?: string }, call: Call) {
    return listActivity(this.client, range, call);
  }

  verifyWebhook(webhook: InboundWebhook, call: Call): Promise<Notice[]> {
    return verifyWebhook(this.client, this.webhook.id, webhook, call);
  }

  /** Disputes and refunds name the capture, where we know the payment by its order. */
  async identify(notice: Notice, call: Call): Promise<Pick<Notice, 'reference' | 'ref'>> {
    const { captureId } = wire.noticeFacts.parse(notice.data ?? {});
    if (!captureId) return {};
    const capture = await this.client.find(path`/v2/payments/captures/${captureId}`, wire.capture, call);
    return capture ? { reference: capture.custom_id, ref: await orderIdOf(this.client, capture, call) } : {};
  }

  private standing(payment: PspPayment, call: Call): Promise<PaymentReport> {
    return payment.amount === 0 ? this.setups.status(payment, call) : orderStatus(this.client, payment, call);
  }

  /** A token that had to be looked up is committed, so that every repeat sends the same request. */
  private async tokenToCharge(payment: PspPayment, call: MoneyCall): Promise<string | undefined> {
    const { method } = payment;
    if (!method) return undefined;
    const known = wire.paymentNotes.parse(payment.state).vaultId;
    const vaultId = known ?? (await beforeMoneyMoves(() => methods.vaultIdOf(this.client, method, call)));
    if (vaultId && !known && vaultId !== method.token) await call.checkpoint({ state: { vaultId } });
    return vaultId;
  }

  /** Charges an approved order. */
  private async complete(payment: PspPayment, ref: string, call: MoneyCall): Promise<PaymentReport> {
    const step = payment.capture ? 'capture' : 'authorize';
    const progress = { ref, state: { completingAt: Date.now() } };
    await call.checkpoint(progress);
    const request = {
      path: path`/v2/checkout/orders/${ref}/${step}`,
      body: {},
      key: `${payment.reference}-complete`,
    };
    try {
      return await reportOn(this.client, payment, await this.client.post(request, wire.order, call), call);
    } catch (error) {
      const decline = declineIn(error);
      if (decline) return { kind: 'declined', decline, ref, state: { refusal: decline.code } };
      return this.overtaken(knowing(payment, progress), 'approved', error, call);
    }
  }

  /** After a 422, adopts the payment's real state if it has moved on from the one that we acted on. */
  private async overtaken(payment: PspPayment, was: PaymentReport['kind'], error: unknown, call: Call) {
    if (!answered(error, 422)) throw error;
    const report = await afterMoneyMoved(() => orderStatus(this.client, payment, call));
    if (report.kind === was) throw error;
    return report;
  }

  private abandon(payment: PspPayment, { ref }: PaymentReport): PaymentReport {
    refuseWhileCharging('PayPal', wire.paymentNotes.parse(payment.state).completingAt);
    return { kind: 'canceled', ref, state: { abandoned: true } };
  }
}
