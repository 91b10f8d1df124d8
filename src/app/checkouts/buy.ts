import type { DetailFaults } from '../../domain/billing-details';
import { isOpen } from '../../domain/payment-states';
import type { BrowserData } from '../../domain/three-ds';
import { actNow } from '../../platform/context/act-now';
import type { TenantContext } from '../../platform/context/context';
import { load } from '../../platform/db/lookup';
import { checkouts, customers, type CheckoutRow, type Payment } from '../../platform/db/schema';
import { updateRow } from '../../platform/db/statements';
import { Problem } from '../../platform/errors/problems';
import { customerChange, customerColumns } from '../customers/customers';
import { advanceLeased, advancePaymentNow } from '../payments/charging/advance';
import { paymentOnce } from '../subscriptions/pay-link/pay-link';
import { attempt, type Agreement, type Attempt } from './attempt';
import { changeOf, faultsIn, hasFaults } from './details';
import { isAboutCoupon, quoteOf } from './quote';
import { giveUpRivals } from './rivals';

interface BuyRequest {
  /** The quote's `shown`, from the page that the customer confirmed. */
  shown: string;
  /** What the page was read in. */
  locale: string;
  browser?: BrowserData;
}

export type Bought =
  | { kind: 'payment'; payment: Payment }
  | { kind: 'faulty'; faults: DetailFaults }
  | { kind: 'complete' | 'new_total' | 'too_many_attempts' | 'busy' | 'unavailable' };

/** Starts the payment for what has been entered, or gives the one that was started for it already. */
export async function buy(ctx: TenantContext, checkout: CheckoutRow, request: BuyRequest): Promise<Bought> {
  try {
    const quote = await quoteOf(ctx, checkout);
    const faults = faultsIn(quote.details, quote.required);
    if (hasFaults(faults)) return { kind: 'faulty', faults };
    if (quote.shown !== request.shown) return { kind: 'new_total' };

    const customer = checkout.customerId ? await load(ctx.db, customers, checkout.customerId) : undefined;
    const change = customerChange.parse({ ...changeOf(quote.details), locale: request.locale });
    const columns = await customerColumns(ctx, change, customer);
    const { taxIdVerdict = null } = columns;
    if (taxIdVerdict === quote.verdict) return await pay(ctx, { quote, columns, browser: request.browser });
    // VIES has come back, or gone away, since the quote.
    const draft = { details: quote.details, taxIdVerdict };
    await updateRow(ctx.db, checkouts, { id: checkout.id }, { draft });
    return { kind: 'new_total' };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return { kind: error.code === 'amount_changed' || isAboutCoupon(error) ? 'new_total' : 'unavailable' };
  }
}

async function pay(ctx: TenantContext, agreement: Agreement): Promise<Bought> {
  await giveUpRivals(ctx, agreement.quote);
  let outcome = await attemptAndAct(ctx, agreement);
  if (outcome.kind === 'overtaken') outcome = await attemptAndAct(ctx, agreement);
  if (outcome.kind === 'making_way') {
    await paymentOnce(ctx, outcome.payment.id, ({ status }) => !isOpen(status));
    outcome = await attemptAndAct(ctx, agreement);
  }
  if (outcome.kind === 'overtaken' || outcome.kind === 'making_way') return { kind: 'busy' };
  if (outcome.kind !== 'payment') return { kind: outcome.kind };
  return {
    kind: 'payment',
    payment: await paymentOnce(ctx, outcome.payment.id, ({ status }) => status !== 'created'),
  };
}

const attemptAndAct = (ctx: TenantContext, agreement: Agreement): Promise<Attempt> =>
  actNow(
    ctx,
    (ctx) => attempt(ctx, agreement),
    async (ctx, outcome) => {
      if (outcome.kind === 'making_way') await advancePaymentNow(ctx, outcome.payment.id);
      if (outcome.kind === 'payment' && outcome.isNew) await advanceLeased(ctx, outcome.payment);
    },
  );
