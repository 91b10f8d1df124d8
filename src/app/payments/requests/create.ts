import { z } from 'zod';
import { MAX_AMOUNT } from '../../../domain/money';
import { CHECKOUT_WINDOW } from '../../../domain/next-step';
import { isOpen } from '../../../domain/payment-states';
import { METHOD_TYPES } from '../../../domain/provider-reports';
import { after } from '../../../domain/time';
import { actNow, NO_WORKFLOW_NEEDED } from '../../../platform/context/act-now';
import type { TenantContext } from '../../../platform/context/context';
import { transact } from '../../../platform/context/transaction';
import type { Sql } from '../../../platform/db/connection';
import { findOwned, load } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { customers, payments, type Payment } from '../../../platform/db/schema';
import { invalid, Problem } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { chosenMethod, findMethod } from '../../customers/methods';
import { settingsOf } from '../../tenants/settings';
import { advanceLeased } from '../charging/advance';
import { openPayment } from '../charging/open';
import { paymentBell } from '../record/records';
import { refusalOfCard } from '../routing/card-limits';
import { refusalOfPayment } from '../routing/refusals';
import { chooseRoute } from '../routing/routing';
import { threeDsRequest } from './three-ds-request';

/** The fields that a subscription's first payment shares. */
export const checkoutFields = {
  payment_method: field.id
    .optional()
    .describe("By default, the customer's default. Without one, `next_action` says how to collect it."),
  psp_account: field.id.optional(),
  collect: z
    .enum(['embedded', 'hosted'])
    .optional()
    .describe("Where a missing method is collected: in your front end, or on the provider's page."),
  method_type: z
    .enum(METHOD_TYPES)
    .optional()
    .describe('The one type of method to collect. `ideal` and `bancontact` are saved as SEPA Direct Debit.'),
  return_url: field.webUrl.optional(),
  three_ds: threeDsRequest.optional(),
  metadata: field.metadata.optional(),
};

export const newPayment = z.strictObject({
  amount: z.int().min(0).max(MAX_AMOUNT).describe('In ISO 4217 minor units. 0 is for `save_method` alone.'),
  currency: field.currency,
  customer: field.id.optional(),
  capture: z.boolean().default(true).describe('False places a hold.'),
  mode: z
    .enum(['cit', 'mit'])
    .default('cit')
    .describe('`cit`: the customer is present. `mit`: they are not.'),
  save_method: z
    .boolean()
    .default(false)
    .describe('Sets the method up for later charges without the customer.'),
  order_id: field.shortText.optional(),
  description: field.shortText.optional().describe('What it is for. The provider is told.'),
  ...checkoutFields,
});

type NewPayment = z.infer<typeof newPayment>;

export async function createPayment(ctx: TenantContext, input: NewPayment): Promise<Payment> {
  checkCombination(input);
  let settled: Payment | undefined;
  const opened = await actNow(
    ctx,
    (ctx) => openOneOff(ctx, input),
    async (ctx, payment) => {
      settled = await advanceLeased(ctx, payment);
      const finished = !isOpen(settled.status) && !settled.checkAt && ctx.heldBells?.length === 1;
      return finished ? NO_WORKFLOW_NEEDED : undefined;
    },
  );
  return settled ?? load(ctx.db, payments, opened.id);
}

const methodRequired = () =>
  invalid(
    'payment_method_required',
    'A charge without the customer present needs a saved method.',
    'payment_method',
  );

function checkCombination({
  amount,
  mode,
  capture,
  save_method,
  customer,
  payment_method,
}: NewPayment): void {
  if (amount === 0 && !(save_method && capture)) {
    throw new Problem(
      400,
      'invalid_field',
      'amount must be at least 1, except to save a method with save_method.',
      'amount',
    );
  }
  if (mode === 'mit' && !payment_method && !customer) throw methodRequired();
  if (save_method && (mode === 'mit' || !(customer ?? payment_method))) {
    throw invalid(
      'cannot_save_method',
      'Saving a method needs a customer, who must be present.',
      'save_method',
    );
  }
}

function openOneOff(ctx: TenantContext, input: NewPayment): Promise<Payment> {
  const { tenant } = ctx;
  const money = { amount: input.amount, currency: input.currency };
  return transact(ctx, async (tx) => {
    const { customer, method } = await findParties(tx.sql, tenant.id, input);
    if (input.mode === 'mit' && !method) throw methodRequired();
    const rules = settingsOf(tenant).routing_rules;
    const route = await chooseRoute(tx.sql, {
      tenantId: tenant.id,
      rules,
      money,
      method,
      requested: input.psp_account,
    });
    const now = await nowFor(tx.sql, customer);
    const payment = await openPayment(tx, {
      ...money,
      tenantId: tenant.id,
      customerId: customer?.id,
      clockId: customer?.clockId,
      purpose: 'one_off',
      method,
      pspAccountId: route.account.id,
      provider: route.account.provider,
      routedBy: route.reason,
      mode: input.mode,
      capture: input.capture,
      saveMethod: input.save_method,
      collect: input.collect,
      methodType: input.method_type,
      threeDsRequest: input.three_ds,
      returnUrl: input.return_url,
      orderId: input.order_id,
      description: input.description,
      metadata: input.metadata,
      createdAt: now,
      expiresAt: after(now, CHECKOUT_WINDOW),
    });
    const refusal =
      refusalOfPayment(payment.provider, payment) ??
      (method && input.mode === 'mit' && (await refusalOfCard(tx.sql, method, now)));
    if (refusal) throw refusal;
    tx.ring(paymentBell(payment));
    return payment;
  });
}

async function findParties(sql: Sql, tenantId: string, input: NewPayment) {
  if (input.customer) {
    const customer = await findOwned(sql, customers, tenantId, input.customer, 'customer');
    return { customer, method: await chosenMethod(sql, customer, input) };
  }
  if (!input.payment_method) return {};
  const method = await findMethod(sql, tenantId, input.payment_method, 'payment_method');
  return { customer: await load(sql, customers, method.customerId), method };
}
