import { z } from 'zod';
import type { Notice, PaymentReport, RefundReport } from '../../../domain/provider-reports';
import { DAY } from '../../../domain/time';
import {
  afterMoneyMoved,
  answered,
  beforeMoneyMoves,
  isRejection,
  ProviderFault,
  refuseWhileCharging,
  rejected,
} from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { InboundWebhook, MoneyCall, Payer, Psp, PspPayment, PspRefund } from '../port';
import { toAmount } from './amounts';
import { issueOf, path, type PayPalClient } from './client';
import { declineOfIssue } from './declines';
import { hasFailed, orderReport, paymentsOf, paymentsReport, refundReport } from './mapper';
import { adopt, vaultIdOf } from './methods';
import { orderRequest, PAYER_LEFT } from './requests';
import { orderIdOf } from './search';
import { Setups } from './setups';
import { findOrder, fullStatus, orderStatus, readRefund } from './status';
import { verifyWebhook } from './webhook';
import * as wire from './wire';

/** PayPal keeps a refund's key for 45 days. */
const REFUND_KEY_LIFE = 44 * DAY;
const UNPAID = new Set<PaymentReport['kind']>(['needs_action', 'needs_method', 'approved', 'resumable']);

/** A server error proves nothing, whatever issue it names. */
const declineIn = (error: unknown) => (isRejection(error) ? declineOfIssue(error.details.code) : undefined);

/** The payment as it will be once the core has stored the report. */
const knowing = (payment: PspPayment, { ref, state }: Pick<PaymentReport, 'ref' | 'state'>): PspPayment => ({
  ...payment,
  ref: ref ?? payment.ref,
  state: { ...payment.state, ...state },
});

export class PayPal implements Psp {
  private readonly setups: Setups;

  constructor(
    private readonly client: PayPalClient,
    private readonly webhookId: string,
  ) {
    this.setups = new Setups(client);
  }

  adoptMethod(token: string, _payer: Payer, call: Call) {
    return adopt(this.client, token, call);
  }

  async create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    const vaultId = await this.tokenToCharge(payment, call);
    if (payment.method && !vaultId)
      return { kind: 'declined', decline: { kind: 'hard', code: 'NOT_VAULTED' } };
    if (payment.amount === 0) return this.setups.create(payment, vaultId, call);

    const method = payment.method && vaultId ? { ...payment.method, token: vaultId } : undefined;
    const body = orderRequest(payment, method);
    const request = { path: '/v2/checkout/orders', body, key: `${payment.reference}-create` };
    try {
      return await this.reportOn(payment, await this.client.post(request, wire.order, call), call);
    } catch (error) {
      const decline = declineIn(error);
      if (decline) return { kind: 'declined', decline, state: { refusal: decline.code } };
      if (issueOf(error) !== 'DUPLICATE_INVOICE_ID') throw error;
      // An earlier send went through and its key has lapsed. That stays unknown until we can see it.
      const earlier = await afterMoneyMoved(() => orderStatus(this.client, payment, call));
      if (earlier.ref) return earlier;
      throw error;
    }
  }

  async continue(payment: PspPayment, details: Record<string, string>, call: MoneyCall) {
    const report = await beforeMoneyMoves(() => this.standing(payment, call));
    const waiting = report.kind === 'needs_action' || report.kind === 'needs_method';
    if (waiting && PAYER_LEFT in details) return this.abandon(payment, report);
    if (report.kind !== 'approved' || !report.ref) return report;
    if (payment.amount === 0) return this.setups.complete(report.ref, call);
    return this.complete(payment, report.ref, call);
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
      const capture = await this.client.post(request, wire.capture, call);
      if (hasFailed(capture)) return { ...report, failedCapture: attempt };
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

  async refund(payment: PspPayment, refund: PspRefund, call: Call): Promise<RefundReport> {
    const captureId = await beforeMoneyMoves(() => this.captureIdOf(payment, call));
    const { reference } = refund;
    const body = { amount: toAmount(refund), custom_id: reference, invoice_id: reference };
    const request = { path: path`/v2/payments/captures/${captureId}/refund`, body, key: reference };
    const send = () => this.client.post(request, wire.refund, call);
    // With no order to list an earlier send, a refusal of this one does not show that nothing was refunded.
    const blind = refund.sends > 1 && !(await beforeMoneyMoves(() => this.orderOf(payment, call)));
    return refundReport(await (blind ? afterMoneyMoved(send) : send()));
  }

  async refundStatus(payment: PspPayment, refund: PspRefund, call: Call) {
    if (refund.ref) return refundReport(await readRefund(this.client, refund.ref, call));
    const order = await this.orderOf(payment, call);
    if (order) {
      const ours = paymentsOf(order).refunds.find(({ custom_id }) => custom_id === refund.reference);
      return ours ? refundReport(ours) : { kind: 'absent' as const };
    }
    if (Date.now() - refund.createdAt.getTime() < REFUND_KEY_LIFE) return { kind: 'resumable' as const };
    throw new ProviderFault('unknown', { code: 'no_lookup', message: 'PayPal no longer lists this order' });
  }

  verifyWebhook(webhook: InboundWebhook, call: Call): Promise<Notice[]> {
    return verifyWebhook(this.client, this.webhookId, webhook, call);
  }

  /** Disputes and refunds name the capture, where we know the payment by its order. */
  async identify(notice: Notice, call: Call): Promise<Pick<Notice, 'reference' | 'ref'>> {
    const { captureId } = wire.noticeFacts.parse(notice.data ?? {});
    if (!captureId) return {};
    const capture = await this.client.find(path`/v2/payments/captures/${captureId}`, wire.capture, call);
    return capture ? { reference: capture.custom_id, ref: orderIdOf(capture) } : {};
  }

  private async orderOf({ ref }: PspPayment, call: Call): Promise<wire.Order | undefined> {
    return ref ? findOrder(this.client, ref, call) : undefined;
  }

  private standing(payment: PspPayment, call: Call): Promise<PaymentReport> {
    return payment.amount === 0 ? this.setups.status(payment, call) : orderStatus(this.client, payment, call);
  }

  /** A token that had to be looked up is committed, so that every repeat sends the same request. */
  private async tokenToCharge(payment: PspPayment, call: MoneyCall): Promise<string | undefined> {
    const { method } = payment;
    if (!method) return undefined;
    const known = wire.paymentNotes.parse(payment.state).vaultId;
    const vaultId = known ?? (await beforeMoneyMoves(() => vaultIdOf(this.client, method, call)));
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
      return await this.reportOn(payment, await this.client.post(request, wire.order, call), call);
    } catch (error) {
      const decline = declineIn(error);
      if (decline) return { kind: 'declined', decline, ref, state: { refusal: decline.code } };
      return this.overtaken(knowing(payment, progress), 'approved', error, call);
    }
  }

  /** A reply may hold no more than the order's id and status, whatever we prefer. */
  private reportOn(payment: PspPayment, order: wire.Order, call: Call): Promise<PaymentReport> {
    return afterMoneyMoved(async () => {
      const bare = order.status === 'COMPLETED' && !order.purchase_units[0]?.payments;
      const full = bare
        ? await this.client.get(path`/v2/checkout/orders/${order.id}`, wire.order, call)
        : order;
      return orderReport(payment, full, this.client.clientId);
    });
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

  private async captureIdOf(payment: PspPayment, call: Call): Promise<string> {
    const noted = ({ state }: Pick<PaymentReport, 'state'>) => wire.paymentNotes.parse(state ?? {}).captureId;
    const captureId = noted(payment) ?? noted(await orderStatus(this.client, payment, call));
    if (!captureId) throw rejected('not_captured', 'PayPal has captured nothing to refund');
    return captureId;
  }
}
