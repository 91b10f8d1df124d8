import { createHash } from 'node:crypto';
import type { PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import type { CardRelay } from '../../transport/card-relay';
import { afterMoneyMoved, beforeMoneyMoves, isRejection } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type {
  Connection,
  InboundWebhook,
  MoneyCall,
  Payer,
  Probe,
  Psp,
  PspPayment,
  PspRefund,
} from '../port';
import { deadToken, withUnspentKey } from '../refused-sends';
import { toWire } from './amounts';
import { CheckoutClient } from './client';
import type { AdyenCredentials } from './credentials';
import { NO_SUCH_TOKEN, TOKEN_GONE } from './declines';
import type { Notes } from './facts';
import { historyOf, reportOf, type History } from './fold';
import { expireLink, linkVerdict, openLink, readLink } from './links';
import { modify, paymentPath, refundStatus, sendRefund } from './modifications';
import { probesOf } from './probes';
import { notesOf, paymentReply, type PaymentReply } from './replies';
import { paymentRequest, shopperOf } from './requests';
import { Wallet } from './wallet';
import { verifyWebhook } from './webhook';

/** Adyen cannot be asked about a payment. Each reply becomes a note, and the status is a fold of notes and webhooks. */
export class AdyenPsp implements Psp {
  readonly webhookReply = '[accepted]';
  readonly probes: Probe[];
  private readonly client: CheckoutClient;
  private readonly wallet: Wallet;

  constructor(private readonly connection: Connection<AdyenCredentials>) {
    this.client = new CheckoutClient(connection);
    this.wallet = new Wallet(this.client, new URL(connection.webhookUrl).origin);
    this.probes = probesOf(this.client, this.wallet);
  }

  adoptMethod(token: string, payer: Payer, call: Call) {
    return this.wallet.adopt(token, payer, call);
  }

  storeCard(relay: CardRelay, request: { reference: string; payer: Payer; currency: string }, call: Call) {
    return this.wallet.store(relay, request, call);
  }

  readMethod(method: StoredMethod, call: Call) {
    return this.wallet.read(method, call);
  }

  removeMethod(method: StoredMethod, call: Call) {
    return this.wallet.remove(method, call);
  }

  hasToken(token: string, call: Call) {
    return this.wallet.has(token, call);
  }

  defaultMethodOf(shopperReference: string, call: Call) {
    return this.wallet.onlyTokenOf(shopperReference, call);
  }

  create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    const { method, reference } = payment;
    return withUnspentKey(payment, call, (suffix) =>
      method
        ? this.charge(payment, method, reference + suffix, call)
        : openLink(this.client, payment, `${reference}-link${suffix}`, call),
    );
  }

  async continue(payment: PspPayment, { redirectResult }: Record<string, string>, call: Call) {
    const known = await this.status(payment, call);
    if (!redirectResult || known.kind !== 'needs_action') return known;

    const key = createHash('sha256').update(`${payment.reference}:${redirectResult}`).digest('hex');
    const body = { details: { redirectResult } };
    try {
      const reply = await this.client.run(
        { method: 'POST', path: '/payments/details', body, key, reply: paymentReply },
        call,
      );
      // The browser may have brought the result of some other payment.
      return isAbout(payment, reply) ? await this.afterReply(payment, reply, call) : known;
    } catch (error) {
      if (isRejection(error)) return known;
      throw error;
    }
  }

  async capture(payment: PspPayment, { amount, attempt }: { amount: number; attempt: number }, call: Call) {
    const history = historyOf(payment);
    const known = await this.status(payment, call);
    if (known.kind !== 'authorized') return known;

    const { reference, currency } = payment;
    const body = { reference, amount: toWire({ amount, currency }) };
    const ref = await modify(
      this.client,
      `${paymentPath(history)}/captures`,
      body,
      `${reference}-capture-${attempt}`,
      call,
    );
    return this.noting(payment, { capture: { ref, attempt } }, call);
  }

  async cancel(payment: PspPayment, call: Call): Promise<PaymentReport> {
    const history = historyOf(payment);
    const { notes } = history;
    const known = await this.status(payment, call);
    if (known.kind === 'needs_method' && notes.linkId) return this.withdrawLink(payment, notes.linkId, call);

    const { reference } = payment;
    let cancellationRef: string;
    if (known.kind === 'authorized') {
      cancellationRef = await modify(
        this.client,
        `${paymentPath(history)}/cancels`,
        { reference },
        `${reference}-cancel`,
        call,
      );
    } else if (known.kind === 'needs_action') {
      const body = { reference, paymentReference: reference };
      cancellationRef = await modify(this.client, '/cancels', body, `${reference}-abandon`, call);
    } else {
      return known;
    }
    return this.noting(payment, { cancellationRef }, call);
  }

  async status(payment: PspPayment, call: Call): Promise<PaymentReport> {
    const history = historyOf(payment);
    const { authorisation, notes } = history;
    if (notes.linkId && !authorisation)
      return linkVerdict(await readLink(this.client, notes.linkId, call), notes);
    return { ...reportOf(history), method: await this.savedMethod(history, call) };
  }

  refund(payment: PspPayment, refund: PspRefund, call: Call) {
    return sendRefund(this.client, payment, refund, call);
  }

  async refundStatus(payment: PspPayment, refund: PspRefund) {
    return refundStatus(payment, refund);
  }

  async verifyWebhook(webhook: InboundWebhook) {
    return verifyWebhook(webhook, this.connection.credentials);
  }

  private async charge(payment: PspPayment, method: StoredMethod, key: string, call: Call) {
    try {
      const reply = await this.client.post(
        '/payments',
        paymentRequest(payment, method),
        key,
        paymentReply,
        call,
      );
      return await this.afterReply(payment, reply, call);
    } catch (error) {
      if (!isRejection(error) || !NO_SUCH_TOKEN.includes(error.details.code)) throw error;
      // A token that was made a moment ago can get the same error.
      const { kind } = await beforeMoneyMoves(() => this.wallet.read(method, call));
      if (kind !== 'gone') throw error;
      return { ...deadToken(payment, TOKEN_GONE), state: { tokenGone: true } };
    }
  }

  private async afterReply(payment: PspPayment, reply: PaymentReply, call: Call): Promise<PaymentReport> {
    const report = await this.noting(payment, notesOf(reply), call);
    const ref = report.ref ?? reply.pspReference;
    return report.kind === 'needs_action' && 'action' in reply
      ? { ...report, ref, nextAction: { type: 'redirect', url: reply.action.url } }
      : { ...report, ref };
  }

  /** Reports on the payment with these notes added. A webhook may already have overtaken them. */
  private async noting(payment: PspPayment, state: Notes, call: Call): Promise<PaymentReport> {
    const noted = { ...payment, state: { ...payment.state, ...state } };
    return { ...(await afterMoneyMoved(() => this.status(noted, call))), state };
  }

  private async withdrawLink(payment: PspPayment, linkId: string, call: Call): Promise<PaymentReport> {
    try {
      await expireLink(this.client, linkId, call);
    } catch (error) {
      // Adyen refuses if the shopper has just paid.
      const now = isRejection(error) ? await this.status(payment, call) : undefined;
      if (!now || now.kind === 'needs_method') throw error;
      return now;
    }
    return this.noting(payment, { linkWithdrawn: true }, call);
  }

  private async savedMethod(
    { payment, authorisation, notes }: History,
    call: Call,
  ): Promise<StoredMethod | undefined> {
    if (!payment.save || payment.mode === 'mit' || !authorisation?.success) return undefined;
    const { shopper = shopperOf(payment) } = notes;
    const method = payment.method ?? (await this.wallet.savedBy(authorisation, shopper, call));
    if (!method) return undefined;
    const { networkTxReference = method.networkTransactionId, transactionLinkId = method.transactionLinkId } =
      authorisation.details;
    return { ...method, networkTransactionId: networkTxReference, transactionLinkId };
  }
}

function isAbout({ reference, ref }: PspPayment, { merchantReference, pspReference }: PaymentReply): boolean {
  return merchantReference ? merchantReference === reference : ref !== undefined && pspReference === ref;
}
