import { z } from 'zod';
import type { Notice, PaymentReport, RefundReport, StoredMethod } from '../../../domain/provider-reports';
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
import type { InboundWebhook, MoneyCall, Payer, Probe, Psp, PspPayment, PspRefund } from '../port';
import { deadToken, withUnspentKey } from '../refused-sends';
import { listActivity } from './activity';
import { readRefund } from './aftermath';
import { toAmount } from './amounts';
import { path, type PayPalClient } from './client';
import { declineOfIssue, TOKEN_GONE } from './declines';
import { issueOf } from './errors';
import { hasFailed, orderReport, paymentsOf, paymentsReport, refundReport } from './mapper';
import * as methods from './methods';
import { probesOf, type Webhook } from './probes';
import { orderRequest, PAYER_LEFT } from './requests';
import { orderIdOf, readCapture } from './search';
import { Setups } from './setups';
import { findOrder, fullStatus, orderStatus } from './status';
import { verifyWebhook } from './webhook';
import * as wire from './wire';

/** PayPal keeps a refund's key for 45 days. */
const REFUND_KEY_LIFE = 44 * DAY;
const UNPAID = new Set<PaymentReport['kind']>(['needs_action', 'needs_method', 'approved', 'resumable']);

/** A server error proves nothing, whatever issue it names. */
function declineIn(error: unknown) {
  if (!isRejection(error)) return undefined;
  const decline = declineOfIssue(error.details.code);
  return decline && { ...decline, message: error.message };
}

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
      if (method && token) return this.order(payment, { ...method, token }, key, call);
      const state =
        save && (await beforeMoneyMoves(() => methods.notesBeforeSaving(this.client, payer, call)));
      const report = await this.order(payment, undefined, key, call);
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
    const vaultId = known ?? (await beforeMoneyMoves(() => methods.vaultIdOf(this.client, method, call)));
    if (vaultId && !known && vaultId !== method.token) await call.checkpoint({ state: { vaultId } });
    return vaultId;
  }

  private async order(payment: PspPayment, method: StoredMethod | undefined, key: string, call: Call) {
    const request = { path: '/v2/checkout/orders', body: orderRequest(payment, method), key };
    try {
      return await this.reportOn(payment, await this.client.post(request, wire.order, call), call);
    } catch (error) {
      return this.refused(payment, method, error, call);
    }
  }

  private async refused(
    payment: PspPayment,
    method: StoredMethod | undefined,
    error: unknown,
    call: Call,
  ): Promise<PaymentReport> {
    const decline = declineIn(error);
    if (decline) return { kind: 'declined', decline, state: { refusal: decline.code } };
    if (issueOf(error) === 'DUPLICATE_INVOICE_ID') {
      // An earlier send went through and its key has lapsed. That stays unknown until we can see it.
      const earlier = await afterMoneyMoved(() => orderStatus(this.client, payment, call));
      if (earlier.ref) return earlier;
    }
    // A deleted token is refused like a missing permission, and only reading it tells which.
    if (method && isRejection(error) && answered(error, 403, 404)) {
      const token = await beforeMoneyMoves(() => methods.findToken(this.client, method.token, call));
      if (!token) return { ...deadToken(payment, TOKEN_GONE), state: { refusal: TOKEN_GONE.code } };
    }
    throw error;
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
