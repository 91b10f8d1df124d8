import type { PaymentReport, RefundReport, StoredMethod } from '../../../domain/provider-reports';
import type { CardRelay } from '../../transport/card-relay';
import { afterMoneyMoved, beforeMoneyMoves, isRejection, notReady, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { Connection, InboundWebhook, MoneyCall, Payer, Psp, PspPayment, PspRefund } from '../port';
import { listActivity } from './activity';
import { browserAction } from './browser';
import { faultOf, faultyFields, inDoubt, isDeclined, isRefusal, OK } from './codes';
import type { Credentials } from './credentials';
import { adoptParent, checkRelayedCard, findParent } from './parents';
import { probesOf } from './probes';
import { privateFields, shownFields } from './purchase';
import {
  decisiveAttempt,
  declineOf,
  expiryDecline,
  isRefund,
  isSuspended,
  leadsTo3ds,
  paymentReport,
  refundReport,
  refundsAmong,
} from './reports';
import { mustAuthenticate, needsBrowser, paymentFields, requestTypeOf, SETTLE } from './requests';
import { readNotification } from './webhook';
import {
  notSwitchedToLive,
  transactionOf,
  Webservices,
  wrongMode,
  type Outcome,
  type Transaction,
} from './webservices';

const NO_LONGER_UPDATABLE = '60017';
const SETTLED = '100';

export class TrustPayments implements Psp {
  readonly probes;
  private readonly api: Webservices;

  constructor(private readonly connection: Connection<Credentials>) {
    this.api = new Webservices(connection);
    this.probes = probesOf(this.api, connection);
  }

  adoptMethod(token: string, _payer: Payer, call: Call): Promise<StoredMethod> {
    return adoptParent(this.api, token, call);
  }

  storeCard(relay: CardRelay, request: { reference: string; currency: string }, call: Call) {
    return checkRelayedCard(this.api, relay, request, call);
  }

  async hasToken(token: string, call: Call): Promise<boolean> {
    return (await findParent(this.api, token, call)) !== undefined;
  }

  async create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    if (needsBrowser(payment) || mustAuthenticate(payment, this.connection.credentials))
      return this.awaitCustomer(payment);
    const reply = await this.charge(payment, call);
    if (this.api.isRehearsal(reply)) throw notSwitchedToLive();
    if (reply.errorcode !== OK && !isDeclined(reply) && !isRefusal(reply)) {
      // It arrived, so an empty search must never be taken as leave to send it again.
      const progress = { ref: reply.transactionreference, state: { unresolved: reply.errorcode } };
      await afterMoneyMoved(() => call.checkpoint(progress));
    }
    // What never reached a bank may have left no transaction.
    const traceless = isDeclined(reply) && !reply.transactionreference;
    const decline = traceless ? declineOf(reply) : expiryDecline(reply, payment.method);
    return decline ? { kind: 'declined', decline } : this.report(payment, transactionOf(reply));
  }

  /** What the browser brought back is ignored: a query says the same, and can be trusted. */
  async continue(payment: PspPayment, _details: unknown, call: MoneyCall): Promise<PaymentReport> {
    const records = await this.recordsOf(payment, call);
    const attempt = this.attemptAmong(payment, records);
    if (!attempt && records.some((record) => this.api.isRehearsal(record))) throw notSwitchedToLive();
    const report = this.report(payment, attempt);
    if (!attempt || report.kind !== 'approved') return report;
    return this.resolveSuspended(payment, attempt, { settlestatus: SETTLE.release }, call);
  }

  async capture(
    payment: PspPayment,
    { amount }: { amount: number },
    call: MoneyCall,
  ): Promise<PaymentReport> {
    const attempt = await this.find(payment, call);
    if (!attempt || !isSuspended(attempt)) return this.report(payment, attempt);
    const change = { settlestatus: SETTLE.release, settlebaseamount: amount };
    return this.resolveSuspended(payment, attempt, change, call);
  }

  async cancel(payment: PspPayment, call: MoneyCall): Promise<PaymentReport> {
    const attempt = await this.find(payment, call);
    if (attempt && isSuspended(attempt)) {
      return this.resolveSuspended(payment, attempt, { settlestatus: SETTLE.cancel }, call);
    }
    const report = this.report(payment, attempt);
    const waiting = report.kind === 'needs_action' || report.kind === 'needs_method';
    // A link cannot be withdrawn, but whatever it authorizes from now on stays suspended and lapses.
    return waiting ? { kind: 'canceled', state: { abandoned: true } } : report;
  }

  async status(payment: PspPayment, call: Call): Promise<PaymentReport> {
    const report = this.report(payment, await this.find(payment, call));
    if (report.kind !== 'succeeded' || !report.ref || payment.amount === 0) return report;
    return { ...report, refunds: refundsAmong(await this.childrenOf(report.ref, call), payment) };
  }

  async refund(payment: PspPayment, refund: PspRefund, call: Call): Promise<RefundReport> {
    const parent = await beforeMoneyMoves(() => this.find(payment, call));
    if (!parent || parent.settlestatus === SETTLE.cancel) {
      throw rejected(
        'not_refundable',
        'Trust Payments did not collect this payment, or it was canceled there',
      );
    }
    if (parent.settlestatus !== SETTLED) throw notReady('The payment has not settled yet');
    const fields = {
      parenttransactionreference: parent.transactionreference,
      baseamount: String(refund.amount),
      orderreference: refund.reference,
    };
    const reply = await this.api.submit('REFUND', fields, call);
    if (this.api.isRehearsal(reply)) throw notSwitchedToLive();
    return refundReport(transactionOf(reply));
  }

  async refundStatus(_payment: PspPayment, refund: PspRefund, call: Call) {
    if (refund.ref) return refundReport(await this.api.read(refund.ref, call));
    const attempts = (await this.api.query('orderreference', refund.reference, call)).filter(isRefund);
    const attempt = attempts.find((record) => !isDeclined(record)) ?? attempts[0];
    return attempt ? refundReport(attempt) : { kind: 'absent' as const };
  }

  listActivity(range: { since: Date; cursor?: string }, call: Call) {
    return listActivity(this.api, range, call);
  }

  async verifyWebhook({ body }: InboundWebhook) {
    return readNotification(body, this.connection.credentials.notification_password);
  }

  /** Words about the purchase never stand in the way of its payment. */
  private async charge(payment: PspPayment, call: Call): Promise<Outcome> {
    const type = requestTypeOf(payment);
    const fields = paymentFields(payment, payment.capture ? SETTLE.release : SETTLE.suspend);
    const words = { ...shownFields(payment), ...privateFields(payment) };
    const reply = await this.api.submit(type, { ...fields, ...words }, call);
    const wordsRefused = isRefusal(reply) && faultyFields(reply).some((name) => name in words);
    return wordsRefused ? this.api.submit(type, fields, call) : reply;
  }

  private async recordsOf({ ref, reference }: PspPayment, call: Call): Promise<Transaction[]> {
    return ref ? [await this.api.read(ref, call)] : this.api.query('orderreference', reference, call);
  }

  private attemptAmong(payment: PspPayment, records: Transaction[]): Transaction | undefined {
    if (payment.ref) return records[0];
    return decisiveAttempt(
      payment,
      records.filter((record) => !this.api.isRehearsal(record)),
    );
  }

  private async find(payment: PspPayment, call: Call): Promise<Transaction | undefined> {
    return this.attemptAmong(payment, await this.recordsOf(payment, call));
  }

  /** A filter that is ignored must not bring another payment's refunds, nor one that is refused hide the payment. */
  private async childrenOf(ref: string, call: Call): Promise<Transaction[]> {
    try {
      const records = await this.api.query('parenttransactionreference', ref, call);
      return records.filter(({ parenttransactionreference }) => parenttransactionreference === ref);
    } catch (error) {
      if (isRejection(error) && error.details.misconfigured !== 'credentials') return [];
      throw error;
    }
  }

  private report(payment: PspPayment, attempt: Transaction | undefined): PaymentReport {
    const { abandoned, unresolved } = payment.state;
    if (attempt && this.api.inWrongMode(attempt)) throw wrongMode();
    if (abandoned && (!attempt || isSuspended(attempt) || isDeclined(attempt))) return { kind: 'canceled' };
    if (attempt)
      return leadsTo3ds(payment, attempt) ? this.awaitCustomer(payment) : paymentReport(payment, attempt);
    if (typeof unresolved === 'string') throw inDoubt({ errorcode: unresolved });
    return needsBrowser(payment) ? this.awaitCustomer(payment) : { kind: 'absent' };
  }

  /** The provider shows nothing until the customer acts, so our own note tells waiting from absent. */
  private awaitCustomer(payment: PspPayment): PaymentReport {
    const kind = payment.method ? 'needs_action' : 'needs_method';
    return { kind, nextAction: browserAction(payment, this.connection), state: { browser: true } };
  }

  private async resolveSuspended(
    payment: PspPayment,
    attempt: Transaction,
    change: { settlestatus: string; settlebaseamount?: number },
    call: MoneyCall,
  ): Promise<PaymentReport> {
    const ref = attempt.transactionreference;
    // From here on this AUTH is the payment, however many more the browser has made.
    if (!payment.ref) await call.checkpoint({ ref });
    const updates = { ...change, settlebaseamount: change.settlebaseamount?.toString() };
    const reply = await this.api.update(ref, updates, call);
    if (reply.errorcode === OK) return paymentReport(payment, { ...attempt, ...change });
    if (reply.errorcode !== NO_LONGER_UPDATABLE) throw faultOf(reply);
    return paymentReport(payment, await afterMoneyMoved(() => this.api.read(ref, call)));
  }
}
