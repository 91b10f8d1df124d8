import { and, asc, eq, placeholder, sql } from 'drizzle-orm';
import type { JsonObject } from '../../../domain/json';
import { isCheckout } from '../../../domain/payment-states';
import { meaningOfAbsence, type SendHistory } from '../../../domain/resending';
import { markBeforeSending } from '../../../platform/bookmark/mark';
import { STANDING, verify, type Standing } from '../../../platform/bookmark/standing';
import type { Context } from '../../../platform/context/context';
import { theRow } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import {
  customers,
  inboundWebhooks,
  invoices,
  paymentMethods,
  payments,
  pspAccounts,
  pspCustomers,
  tenants,
  vaultAccounts,
  type Payment,
  type PaymentMethod,
  type PspAccount,
  type VaultAccount,
} from '../../../platform/db/schema';
import { prepared, updateRow } from '../../../platform/db/statements';
import type { MoneyCall, Payer, Psp, PspPayment, Purchase } from '../../../providers/psp/port';
import { ProviderFault } from '../../../providers/transport/faults';
import { payerAt } from '../../customers/payer';
import { connectPsp, pspProvider } from '../../tenants/connections';
import { leaseEnd } from './lease';
import { callProvider, isFault, isVaults, newDeadline, notSent, type Fault } from './provider-calls';
import { noteRefusal } from './refused-account';

type Operate<T> = (psp: Psp, payment: PspPayment, call: MoneyCall) => Promise<T>;
type Progress = Partial<typeof payments.$inferInsert>;

const WITHDRAWN = notSent('withdrawn', 'The payment was withdrawn, or another process took it over');

const RESTORED = notSent('restored', 'No money moves until it is sure that the database lacks no charge');

const parties = prepared((db) =>
  db
    .select({
      account: pspAccounts,
      customer: customers,
      method: paymentMethods,
      payerRef: pspCustomers.ref,
      standing: STANDING,
      invoiceNumber: sql<
        string | null
      >`(select number from ${invoices} where id = ${placeholder('invoiceId')})`,
      businessName: sql<string>`coalesce(${tenants.settings} ->> 'business_name', ${tenants.name})`,
    })
    .from(pspAccounts)
    .innerJoin(tenants, eq(tenants.id, pspAccounts.tenantId))
    .leftJoin(customers, eq(customers.id, placeholder('customerId')))
    .leftJoin(
      pspCustomers,
      and(eq(pspCustomers.customerId, customers.id), eq(pspCustomers.pspAccountId, pspAccounts.id)),
    )
    .leftJoin(paymentMethods, eq(paymentMethods.id, placeholder('paymentMethodId')))
    .where(eq(pspAccounts.id, placeholder('pspAccountId'))),
);

/** Our dealings with the provider about one payment. */
export class Exchange {
  /** No lookup of this exchange began earlier. */
  private readonly openedAt = new Date();

  private constructor(
    readonly ctx: Context,
    public payment: Payment,
    readonly account: PspAccount,
    readonly payer: Payer | undefined,
    public method: PaymentMethod | undefined,
    readonly businessName: string,
    private readonly notices: JsonObject[],
    private readonly invoiceNumber: string | null,
    private readonly standing: Standing,
  ) {}

  static async open(ctx: Context, payment: Payment): Promise<Exchange> {
    const { pspAccountId, customerId, paymentMethodId, invoiceId } = payment;
    const { account, customer, method, payerRef, businessName, invoiceNumber, standing } = theRow(
      await parties(ctx.db).execute({ pspAccountId, customerId, paymentMethodId, invoiceId }),
    );
    const notices = payment.sends > 0 ? await noticesAbout(ctx, payment) : [];
    const payer = customer ? payerAt(ctx.db, customer, account.id, payerRef ?? undefined) : undefined;
    return new Exchange(
      ctx,
      payment,
      account,
      payer,
      method ?? undefined,
      businessName,
      notices,
      invoiceNumber,
      standing,
    );
  }

  get capabilities() {
    return pspProvider(this.account.provider).capabilities;
  }

  /** One operation of the port. */
  async call<T extends object>(
    operation: string,
    operate: Operate<T>,
    deadline?: number,
  ): Promise<T | Fault> {
    const { ctx, account, payment } = this;
    const outcome = await callProvider(ctx, { account, operation, paymentId: payment.id, deadline }, (call) =>
      operate(connectPsp(ctx, account), this.forProvider(), { ...call, checkpoint: this.checkpoint }),
    );
    if (isFault(outcome) && outcome.misconfigured) {
      const { misconfigured: of, code, message } = outcome;
      await noteRefusal(ctx, await this.accountBehind(outcome), { of, code, message }, payment);
    }
    return outcome;
  }

  async accountBehind(fault: Fault): Promise<PspAccount | VaultAccount> {
    const vaultId = isVaults(fault) && this.method?.vaultAccountId;
    return vaultId ? load(this.ctx.db, vaultAccounts, vaultId) : this.account;
  }

  status() {
    return this.call('status', (psp, payment, call) => psp.status(payment, call));
  }

  /**
   * An operation that may charge. It goes out only if, at this last moment, the lease is still ours and
   * nobody has withdrawn the payment; `intent` is committed first.
   */
  async charge<T extends object>(
    operation: string,
    operate: Operate<T>,
    intent: Progress = {},
  ): Promise<T | Fault> {
    const atCheckout = !this.ctx.workflowId && isCheckout(this.payment.purpose);
    if (atCheckout ? this.standing === 'behind' : !(await this.mayMoveMoney())) return RESTORED;
    const deadline = newDeadline(this.ctx.config);
    const times = { leasedUntil: leaseEnd(deadline), sentUntil: new Date(deadline) };
    const allowed = await this.save({ ...intent, ...times }, { unlessWithdrawn: true });
    return allowed ? this.call(operation, operate, deadline) : WITHDRAWN;
  }

  /** False if the database may lack an earlier charge or refund. */
  async mayMoveMoney(): Promise<boolean> {
    if ((await verify(this.ctx, this.ctx.db, this.standing)) !== 'current') return false;
    await markBeforeSending(this.ctx);
    return true;
  }

  /** Writes under the lease. False if it is no longer ours. */
  async save(progress: Progress, { unlessWithdrawn = false } = {}): Promise<boolean> {
    const { id, leaseId, request } = this.payment;
    const match = { id, leaseId: leaseId ?? '', request: unlessWithdrawn ? request : undefined };
    const saved = await updateRow(this.ctx.db, payments, match, progress);
    if (saved) this.payment = { ...this.payment, ...progress };
    return saved;
  }

  meaningOfAbsence(history: SendHistory) {
    const { idempotencySeconds, lookupLagSeconds: declared } = this.capabilities;
    const lookupLagSeconds =
      declared === null ? null : (this.ctx.config.PERENNIAL_PSP_LOOKUP_LAG_SECONDS ?? declared);
    return meaningOfAbsence(history, { idempotencySeconds, lookupLagSeconds }, new Date(), this.openedAt);
  }

  private readonly checkpoint: MoneyCall['checkpoint'] = async ({ ref, state }) => {
    const progress = { pspRef: ref ?? this.payment.pspRef, pspState: { ...this.payment.pspState, ...state } };
    if (await this.save(progress, { unlessWithdrawn: true })) return;
    // What the adapter has learnt is kept even so: it may be the only trace of a request that arrived.
    await this.save(progress);
    throw new ProviderFault('not_sent', WITHDRAWN);
  };

  private forProvider(): PspPayment {
    const { payment, method, payer } = this;
    const continueUrl = `${this.ctx.config.publicUrl}/return/${payment.id}`;
    const stored = method?.storedAt[payment.pspAccountId];
    return {
      reference: payment.id,
      amount: payment.amount,
      currency: payment.currency,
      mode: payment.mode,
      capture: payment.capture,
      save: payment.saveMethod,
      sequence: payment.sequence ?? undefined,
      payer,
      purchase: purchaseOf(payment, this.invoiceNumber),
      method: stored && {
        ...stored,
        // The series began with the card's latest CIT, at whichever provider that was.
        networkTransactionId: method?.networkTransactionId ?? stored.networkTransactionId,
        transactionLinkId: method?.transactionLinkId ?? stored.transactionLinkId,
      },
      collect: payment.collect,
      methodType: payment.methodType ?? undefined,
      threeDs: payment.threeDsRequest ?? undefined,
      returnUrl: payment.returnUrl ?? continueUrl,
      continueUrl,
      createdAt: payment.openedAt,
      sends: payment.sends,
      ref: payment.pspRef ?? undefined,
      state: payment.pspState,
      notices: this.notices,
    };
  }
}

function purchaseOf(payment: Payment, invoiceNumber: string | null): Purchase | undefined {
  const { businessName, orderId, subscriptionId, metadata } = payment;
  if (businessName === null) return undefined;
  return {
    businessName,
    description: payment.description ?? undefined,
    invoiceNumber: invoiceNumber ?? undefined,
    orderId: orderId ?? undefined,
    subscription: subscriptionId ?? undefined,
    metadata,
  };
}

async function noticesAbout({ db }: Context, payment: Payment): Promise<JsonObject[]> {
  const rows = await db
    .select({ notice: inboundWebhooks.notice })
    .from(inboundWebhooks)
    .where(
      and(eq(inboundWebhooks.paymentId, payment.id), eq(inboundWebhooks.accountId, payment.pspAccountId)),
    )
    .orderBy(asc(inboundWebhooks.seq));
  return rows.flatMap(({ notice }) => (notice.data ? [notice.data] : []));
}
