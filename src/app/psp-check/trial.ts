import { setTimeout as sleep } from 'node:timers/promises';
import type { Money } from '../../domain/money';
import type { PaymentReport, RefundReport, StoredMethod } from '../../domain/provider-reports';
import { SECOND } from '../../domain/time';
import { newId, randomToken } from '../../platform/keys/ids';
import type { MoneyCall, Payer, Psp, PspPayment } from '../../providers/psp/port';
import type { Call } from '../../providers/transport/http';

const CALL_TIMEOUT = 20 * SECOND;
const POLLS = 3;
const POLL_GAP = SECOND / 2;

export const newCall = (): Call => ({ deadline: Date.now() + CALL_TIMEOUT });

export interface TrialTerms {
  psp: Psp;
  money: Money;
  payer: Payer;
  publicUrl: string;
}

/** Reads again a few times while the provider says `pending`. */
async function settled<Report extends { kind: string }>(first: Report, read: () => Promise<Report>) {
  let report = first;
  for (let poll = 0; poll < POLLS && report.kind === 'pending'; poll++) {
    await sleep(POLL_GAP);
    report = await read();
  }
  return report;
}

/** One renewal-like payment, kept in memory where the core would keep a row. */
export class TrialPayment {
  private readonly psp: Psp;
  private payment: PspPayment;
  private committed: Pick<PspPayment, 'ref' | 'state'> = { ref: undefined, state: {} };

  constructor({ psp, money, payer, publicUrl }: TrialTerms, method: StoredMethod, { capture = true } = {}) {
    // Unlike a payment's id, so that its webhooks are not taken for those of a lost charge.
    const reference = `pay_try_${randomToken(16)}`;
    const returnUrl = `${publicUrl}/return/${reference}`;
    this.psp = psp;
    this.payment = {
      ...money,
      reference,
      mode: 'mit',
      capture,
      save: false,
      payer,
      purchase: { businessName: 'Perennial', description: 'A check of this account', metadata: {} },
      method,
      collect: 'hosted',
      returnUrl,
      continueUrl: returnUrl,
      createdAt: new Date(),
      sends: 0,
      state: {},
      notices: [],
    };
  }

  create(): Promise<PaymentReport> {
    this.payment = { ...this.payment, sends: this.payment.sends + 1 };
    return this.follow(this.psp.create(this.payment, this.call()), { endsHold: false });
  }

  capture(): Promise<PaymentReport> {
    return this.follow(
      this.psp.capture(this.payment, { amount: this.payment.amount, attempt: 1 }, this.call()),
    );
  }

  cancel(): Promise<PaymentReport> {
    return this.follow(this.psp.cancel(this.payment, this.call()));
  }

  status(): Promise<PaymentReport> {
    return this.psp.status(this.payment, newCall());
  }

  /** Asks as Perennial would had the reply been lost: knowing only what was committed before money moved. */
  search(): Promise<PaymentReport> {
    return this.psp.status({ ...this.payment, ...this.committed }, newCall());
  }

  async refund(): Promise<RefundReport | { kind: 'absent' | 'resumable' }> {
    const { psp, payment } = this;
    const { amount, currency } = payment;
    const refund = { reference: newId('re'), amount, currency, createdAt: new Date(), sends: 1 };
    const report = await psp.refund(payment, refund, newCall());
    return settled(report, () => psp.refundStatus(payment, { ...refund, ref: report.ref }, newCall()));
  }

  private call(): MoneyCall {
    const checkpoint: MoneyCall['checkpoint'] = async (progress) => {
      const { ref, state } = this.note(progress);
      this.committed = { ref, state };
    };
    return { ...newCall(), checkpoint };
  }

  private note({ ref, state }: Pick<PaymentReport, 'ref' | 'state'>): PspPayment {
    const { payment } = this;
    this.payment = { ...payment, ref: ref ?? payment.ref, state: { ...payment.state, ...state } };
    return this.payment;
  }

  private async follow(operation: Promise<PaymentReport>, { endsHold = true } = {}): Promise<PaymentReport> {
    const report = await operation;
    this.note(report);
    // Until a capture or a release takes effect, the status may still show the hold.
    return settled(report, async () => {
      const status = await this.status();
      return endsHold && status.kind === 'authorized' ? report : status;
    });
  }
}
