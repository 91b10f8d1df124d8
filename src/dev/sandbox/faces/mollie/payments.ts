import { describeMoney } from '../../../../domain/money';
import { METHOD_TYPES } from '../../../../domain/provider-reports';
import { HOUR } from '../../../../domain/time';
import type { Card } from '../../cards';
import type { Destination, FaceContext } from '../../face';
import type { Charge } from '../../ledger';
import type { Reply } from '../../replies';
import { ON_PAGE, suitableMethods } from './methods';
import { newId, type Payment, type Records } from './records';
import { captureRequest, errorReply, hal, invalid, paymentRequest, read, refundRequest } from './requests';
import { validate } from './validation';
import type { Views } from './views';

/** What can happen to a payment at Mollie. */
export class Payments {
  private readonly captureSoon;
  private readonly releaseSoon;
  private readonly expireSoon;

  constructor(
    private readonly context: FaceContext,
    private readonly records: Records,
    private readonly views: Views,
  ) {
    this.captureSoon = context.task('capture', (id) => this.finishCapture(id));
    this.releaseSoon = context.task('release', (id) => {
      const charge = context.ledger.find(id);
      if (charge?.status === 'authorized') context.ledger.cancel(charge);
    });
    this.expireSoon = context.task('expire', (id) => {
      const charge = context.ledger.find(id);
      if (charge?.status === 'requires_action') context.ledger.expire(charge);
      else this.expireUnpaid(id);
    });
  }

  create(account: string, body: unknown): Promise<Reply> {
    const payment = {
      ...read(paymentRequest, body),
      id: newId('tr'),
      account,
      createdAt: Date.now(),
      captures: [],
    };
    const card = validate(this.records, payment);
    return this.context.movingMoney(card?.token, () => {
      this.records.change(payment);
      if (card) this.present(payment, card);
      else this.openPage(payment, 'method');
      return hal(201, this.views.payment(payment));
    });
  }

  capture(payment: Payment, body: unknown): Promise<Reply> {
    const { amount: { amount, currency } = payment.amount, metadata } = read(captureRequest, body);
    const charge = this.chargeIn('authorized', payment);
    if (payment.captures.some(({ status }) => status === 'pending')) throw invalid('A capture is under way');
    if (currency !== charge.currency || amount < 1 || amount > charge.amount) {
      throw invalid('The amount is not within the authorisation', 'amount');
    }
    return this.context.movingMoney(charge.cardToken, () => {
      const capture = {
        id: newId('cpt'),
        amount,
        metadata,
        status: 'pending',
        createdAt: Date.now(),
      } as const;
      this.records.change(payment, { captures: [...payment.captures, capture] });
      this.captureSoon(payment.id);
      return hal(201, this.views.capture(capture, payment));
    });
  }

  release(payment: Payment): Reply {
    this.chargeIn('authorized', payment);
    this.releaseSoon(payment.id);
    return { status: 202 };
  }

  /** A card payment cannot be canceled. Its half hour to expiry passes here once someone is waiting for it. */
  refuseCancel(payment: Payment): Reply {
    this.expireSoon(payment.id);
    throw invalid('This payment cannot be canceled');
  }

  refund(payment: Payment, body: unknown): Reply | Promise<Reply> {
    const { ledger } = this.context;
    const {
      amount: { amount, currency },
      metadata,
    } = read(refundRequest, body);
    const charge = this.chargeIn('succeeded', payment);
    const refusal = (): Reply | undefined => {
      if (currency !== charge.currency || amount < 1 || amount > ledger.refundable(charge)) {
        return errorReply(422, 'The amount is more than can be refunded', 'amount');
      }
      const recent = ledger.refundsOf(charge.id).filter(({ receivedAt }) => receivedAt > Date.now() - HOUR);
      const duplicate = recent.some((other) => other.amount === amount && other.status !== 'failed');
      return duplicate ? errorReply(409, 'This looks like a duplicate of a recent refund') : undefined;
    };
    const request = { ref: newId('re'), amount, reference: metadata?.reference, deferred: true };
    const accept = () => hal(201, this.views.refund(ledger.refund(charge, request), charge));
    return refusal() ?? this.context.movingMoney(charge.cardToken, () => refusal() ?? accept());
  }

  enterCard(id: string, card: Card): Destination | undefined {
    const payment = this.records.payments.get(id);
    if (!payment || payment.expiredUnpaid || this.context.ledger.find(id)) return this.wayBack(id);
    if (payment.sequenceType === 'first' && payment.customerId) {
      this.records.change(payment, {
        mandateId: this.records.addMandate(payment.customerId, 'pending', card).id,
      });
    }
    const challengeUrl = this.present(payment, card);
    return challengeUrl ? { url: challengeUrl } : this.wayBack(id);
  }

  wayBack(id: string): Destination | undefined {
    const url = this.records.payments.get(id)?.redirectUrl;
    return url ? { url } : undefined;
  }

  expireUnpaid(id: string): boolean {
    const payment = this.records.payments.get(id);
    if (!payment || this.context.ledger.find(id)) return false;
    this.records.change(payment, { expiredUnpaid: true });
    this.notify(id);
    return true;
  }

  chargeChanged({ ref, status }: Charge): void {
    if (status === 'requires_action' || status === 'processing') return;
    const mandate = this.records.mandates.get(this.records.payments.get(ref)?.mandateId ?? '');
    if (mandate?.status === 'pending') {
      const accepted = status === 'succeeded' || status === 'authorized';
      this.records.mandates.put(mandate.id, { ...mandate, status: accepted ? 'valid' : 'invalid' });
    }
    this.notify(ref);
  }

  /** Every event looks the same: the payment's id, unsigned, to the payment's own address. */
  notify(id: string): void {
    const payment = this.records.payments.get(id);
    if (!payment?.webhookUrl) return;
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const { account, webhookUrl: url } = payment;
    this.context.sendWebhook({ account, url, type: 'payment', ref: id, body: `id=${id}`, headers });
  }

  /** Gives the address of the bank's challenge, if it makes one. */
  private present(payment: Payment, card: Card): string | undefined {
    const recurring = payment.sequenceType === 'recurring';
    const type = card.type ?? 'card';
    this.records.change(payment, { method: recurring && type !== 'card' ? 'directdebit' : ON_PAGE[type] });
    const { status } = this.context.ledger.attempt(card, {
      provider: 'mollie',
      account: payment.account,
      ref: payment.id,
      reference: payment.metadata?.reference,
      ...payment.amount,
      mode: recurring ? 'mit' : 'cit',
      capture: payment.captureMode === 'automatic',
      deferred: recurring,
      customer: payment.customerId,
      description: payment.description,
      metadata: Object.fromEntries(
        Object.entries(payment.metadata ?? {}).map(([key, value]) => [key, String(value)]),
      ),
    });
    return status === 'requires_action' ? this.openPage(payment, 'challenge') : undefined;
  }

  private openPage(payment: Payment, kind: 'method' | 'challenge'): string {
    const offered: unknown[] = payment.method ? [payment.method] : suitableMethods(payment);
    const checkoutUrl = this.context.openPage({
      kind,
      subject: payment.id,
      summary: describeMoney(payment.amount),
      description: payment.description,
      methodTypes: METHOD_TYPES.filter((type) => offered.includes(ON_PAGE[type])),
    });
    this.records.change(payment, { checkoutUrl });
    return checkoutUrl;
  }

  /** A capture fails if the card has begun to decline since the hold was placed. */
  private finishCapture(id: string): void {
    const { ledger } = this.context;
    const payment = this.records.payments.get(id);
    const capture = payment?.captures.find(({ status }) => status === 'pending');
    const charge = ledger.find(id);
    if (!payment || !capture || !charge) return;
    const succeeds = charge.status === 'authorized' && !ledger.cardOf(charge).behavior.startsWith('decline');
    capture.status = succeeds ? 'succeeded' : 'failed';
    this.records.change(payment);
    if (succeeds) ledger.capture(charge, capture.amount);
    else this.notify(id);
  }

  private chargeIn(status: Charge['status'], { id }: Payment): Charge {
    const charge = this.context.ledger.find(id);
    if (charge?.status !== status) throw invalid("The payment's status does not allow this");
    return charge;
  }
}
