import { z } from 'zod';
import type { PaymentReport, RefundReport } from '../../../domain/provider-reports';
import { afterMoneyMoved, answered, beforeMoneyMoves, notReady, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { InboundWebhook, MoneyCall, Payer, Psp, PspPayment, PspRefund } from '../port';
import type { MollieApi } from './api';
import { customerOf, findPayment, refundsOf } from './lookup';
import { adoptMandate, checkMandate, findMandate } from './mandates';
import { paymentReport, refundReport, storedMethod } from './mappers';
import { paymentRequest } from './requests';
import { verifyWebhook } from './webhook';
import { Created, Payment, Refund, wireAmount } from './wire';

function refOf({ ref }: PspPayment): string {
  if (ref) return ref;
  throw rejected('no_payment', 'Mollie holds no payment for this');
}

export class MolliePsp implements Psp {
  constructor(
    private readonly api: MollieApi,
    private readonly webhookUrl: string,
  ) {}

  adoptMethod(token: string, _payer: Payer, call: Call) {
    return adoptMandate(this.api, token, call);
  }

  async create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    const { method, reference } = payment;
    if (method && payment.amount === 0) return checkMandate(this.api, method.token, call);
    if (method && !payment.capture && method.type !== 'card') {
      throw rejected('hold_unsupported', 'Mollie can place a hold only on a card mandate');
    }

    const customerId = customerOf(payment) ?? (await this.newCustomer(payment, call));
    const request = paymentRequest(payment, customerId, this.webhookUrl);
    let created: Payment;
    try {
      created = await this.api.post('/payments', reference, request, Payment, call);
    } catch (error) {
      if (method && answered(error, 404, 410, 422)) return this.blameMandate(method.token, error, call);
      // The key is known with another request, as after a change of our address, so the first one arrived.
      if (payment.sends > 1 && answered(error, 400)) return afterMoneyMoved(() => this.status(payment, call));
      throw error;
    }
    // A repeat is answered with the first reply, however stale.
    return afterMoneyMoved(async () =>
      this.report(payment.sends > 1 ? await this.api.payment(created.id, call) : created, payment, call),
    );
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
    if (method && amount === 0 && !ref) return checkMandate(this.api, method.token, call);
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

  verifyWebhook(webhook: InboundWebhook, call: Call) {
    return verifyWebhook(this.api, webhook, call);
  }

  /** A mandate needs a customer. Its id is committed first, so that a repeat sends the same request. */
  private async newCustomer({ save, payer, reference }: PspPayment, call: MoneyCall) {
    if (!save) return undefined;
    const request = { name: payer?.name, email: payer?.email, metadata: { reference: payer?.id } };
    const { id } = await beforeMoneyMoves(() =>
      this.api.post('/customers', `${reference}-customer`, request, Created, call),
    );
    await call.checkpoint({ state: { customerId: id } });
    return id;
  }

  /** Mollie's errors have no codes, so only the mandate can tell whether it caused a refusal. */
  private async blameMandate(token: string, refusal: unknown, call: Call): Promise<PaymentReport> {
    const mandate = await beforeMoneyMoves(() => checkMandate(this.api, token, call));
    if (mandate.kind === 'declined') return mandate;
    throw mandate.kind === 'pending' ? notReady('The Mollie mandate is not valid yet') : refusal;
  }

  private async report(theirs: Payment, ours: PspPayment, call: Call): Promise<PaymentReport> {
    const report = paymentReport(theirs, ours);
    const { customerId, mandateId } = theirs;
    const accepted = report.kind === 'succeeded' || report.kind === 'authorized';
    if (!accepted || !ours.save || !customerId || !mandateId) return report;

    const token = `${customerId}|${mandateId}`;
    if (token === ours.method?.token) return { ...report, method: ours.method };
    const mandate = await findMandate(this.api, token, call);
    return mandate && mandate.status !== 'invalid' ? { ...report, method: storedMethod(mandate) } : report;
  }
}

const isOpen = ({ kind }: PaymentReport) =>
  ['needs_method', 'needs_action', 'authorized', 'pending'].includes(kind);
