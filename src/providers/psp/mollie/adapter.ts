import { z } from 'zod';
import type { PaymentReport, RefundReport, StoredMethod } from '../../../domain/provider-reports';
import { afterMoneyMoved, answered, beforeMoneyMoves, notReady, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { noteOwner } from '../payer';
import type { InboundWebhook, MoneyCall, Payer, Probe, Psp, PspPayment, PspRefund } from '../port';
import { deadToken, withUnspentKey } from '../refused-sends';
import { refusalOfDebit } from '../sepa';
import { listActivity } from './activity';
import type { MollieApi } from './api';
import { customerFor } from './customers';
import { findPayment, refundsOf } from './lookup';
import { idsOf, Mandates } from './mandates';
import { paymentReport, refundReport } from './mappers';
import { probesOf } from './probes';
import { paymentRequest } from './requests';
import { verifyWebhook } from './webhook';
import { Created, Payment, Refund, wireAmount } from './wire';

const NOTHING_TO_PAY =
  'Mollie saves iDEAL or Bancontact only with a payment. For a trial, take a card or use collect_method: later';

function refOf({ ref }: PspPayment): string {
  if (ref) return ref;
  throw rejected('no_payment', 'Mollie holds no payment for this');
}

export class MolliePsp implements Psp {
  readonly probes: Probe[];

  constructor(
    private readonly api: MollieApi,
    private readonly webhookUrl: string,
  ) {
    this.probes = probesOf(api, webhookUrl);
  }

  async adoptMethod(token: string, payer: Payer, call: Call) {
    const method = await this.mandates(call).adopt(token);
    await noteOwner(payer, idsOf(token).customerId);
    return method;
  }

  readMethod({ token }: StoredMethod, call: Call) {
    return this.mandates(call).read(token);
  }

  removeMethod({ token }: StoredMethod, call: Call) {
    return this.mandates(call).revoke(token);
  }

  hasToken(token: string, call: Call) {
    return this.mandates(call).has(token);
  }

  defaultMethodOf(customerId: string, call: Call) {
    return this.mandates(call).defaultOf(customerId);
  }

  async create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    const { method } = payment;
    const refusal = refusalOfDebit('Mollie', payment);
    if (refusal) return refusal;
    if (method && payment.amount === 0) return this.mandates(call).check(method.token);
    if (payment.amount === 0 && (payment.methodType ?? 'card') !== 'card') {
      throw rejected('setup_unsupported', NOTHING_TO_PAY);
    }
    if (method && !payment.capture && method.type !== 'card') {
      throw rejected('hold_unsupported', 'Mollie can place a hold only on a card mandate');
    }
    return withUnspentKey(payment, call, (suffix) => this.send(payment, payment.reference + suffix, call));
  }

  continue(payment: PspPayment, _details: Record<string, string>, call: Call) {
    return this.status(payment, call);
  }

  async capture(payment: PspPayment, { amount, attempt }: { amount: number; attempt: number }, call: Call) {
    const held = await this.api.payment(refOf(payment), call);
    const tried = held._embedded.captures.some(
      (c) => c.status !== 'failed' || c.metadata.attempt === attempt,
    );
    if (held.status !== 'authorized' || tried) return this.report(held, payment, call);

    const request = { amount: wireAmount({ amount, currency: payment.currency }), metadata: { attempt } };
    const key = `${payment.reference}-capture-${attempt}`;
    await this.api.post(`/payments/${held.id}/captures`, key, request, Created, call);
    return { kind: 'pending', ref: held.id } as const;
  }

  async cancel(payment: PspPayment, call: Call): Promise<PaymentReport> {
    const before = await this.status(payment, call);
    if (!before.ref || !isOpen(before)) return before;

    const path = `/payments/${before.ref}`;
    try {
      if (before.kind === 'authorized') {
        await this.api.post(
          `${path}/release-authorization`,
          `${payment.reference}-release`,
          {},
          z.unknown(),
          call,
        );
      } else {
        await this.api.delete(path, call);
      }
    } catch (error) {
      // It has moved on, or its method cannot be canceled and it has to expire.
      if (!answered(error, 422)) throw error;
    }
    const now = await afterMoneyMoved(() => this.status({ ...payment, ref: before.ref }, call));
    return isOpen(now) ? { kind: 'pending', ref: now.ref } : now;
  }

  async status(payment: PspPayment, call: Call): Promise<PaymentReport> {
    const { method, amount, ref } = payment;
    if (method && amount === 0 && !ref) return this.mandates(call).check(method.token);
    const found = await findPayment(this.api, payment, call);
    return found ? this.report(found, payment, call) : { kind: 'absent' };
  }

  async refund(payment: PspPayment, refund: PspRefund, call: Call): Promise<RefundReport> {
    const { reference } = refund;
    const id = refOf(payment);
    const request = { amount: wireAmount(refund), description: reference, metadata: { reference } };
    try {
      return refundReport(await this.api.post(`/payments/${id}/refunds`, reference, request, Refund, call));
    } catch (error) {
      if (!answered(error, 409)) throw error;
      // Either our own request is still running, or Mollie takes this refund for a duplicate of another.
      const refunds = await afterMoneyMoved(() => refundsOf(this.api, id, call));
      const ours = refunds.find(({ metadata }) => metadata.reference === reference);
      if (ours) return refundReport(ours);
      if (!refunds.some(({ amount }) => amount === refund.amount)) throw error;
      throw notReady('Mollie takes a second refund of the same amount only an hour after the first');
    }
  }

  async refundStatus(payment: PspPayment, refund: PspRefund, call: Call) {
    const refunds = await refundsOf(this.api, refOf(payment), call);
    const found = refunds.find(
      ({ id, metadata }) => id === refund.ref || metadata.reference === refund.reference,
    );
    return found ? refundReport(found) : ({ kind: 'absent' } as const);
  }

  listActivity(range: { since: Date; cursor?: string }, call: Call) {
    return listActivity(this.api, range, call);
  }

  verifyWebhook(webhook: InboundWebhook, call: Call) {
    return verifyWebhook(this.api, webhook, call);
  }

  private mandates(call: Call): Mandates {
    return new Mandates(this.api, call);
  }

  private async send(payment: PspPayment, key: string, call: MoneyCall): Promise<PaymentReport> {
    const { method } = payment;
    const request = paymentRequest(payment, await customerFor(this.api, payment, call), this.webhookUrl);
    let created: Payment;
    try {
      created = await this.api.post('/payments', key, request, Payment, call);
    } catch (error) {
      if (method && answered(error, 404, 410, 422)) return this.blameMandate(payment, method, error, call);
      // The key is known with another request, as after a change of our address, so the first one arrived.
      if (payment.sends > 1 && answered(error, 400)) return afterMoneyMoved(() => this.status(payment, call));
      throw error;
    }
    // A repeat is answered with the first reply, however stale.
    return afterMoneyMoved(async () =>
      this.report(payment.sends > 1 ? await this.api.payment(created.id, call) : created, payment, call),
    );
  }

  /** Mollie's errors have no codes, so only the mandate can tell whether it caused a refusal. */
  private async blameMandate(
    payment: PspPayment,
    { token }: StoredMethod,
    refusal: unknown,
    call: Call,
  ): Promise<PaymentReport> {
    const mandate = await beforeMoneyMoves(() => this.mandates(call).check(token));
    if (mandate.kind === 'declined') return deadToken(payment, mandate.decline);
    throw mandate.kind === 'pending' ? notReady('The Mollie mandate is not valid yet') : refusal;
  }

  private async report(theirs: Payment, ours: PspPayment, call: Call): Promise<PaymentReport> {
    const report = paymentReport(theirs, ours);
    const { customerId, mandateId } = theirs;
    const accepted = report.kind === 'succeeded' || report.kind === 'authorized';
    if (!accepted || !ours.save || !customerId || !mandateId) return report;

    const token = `${customerId}|${mandateId}`;
    if (token === ours.method?.token) return { ...report, method: ours.method };
    return { ...report, method: await this.mandates(call).leftBehind(token) };
  }
}

const isOpen = ({ kind }: PaymentReport) =>
  ['needs_method', 'needs_action', 'authorized', 'pending'].includes(kind);
