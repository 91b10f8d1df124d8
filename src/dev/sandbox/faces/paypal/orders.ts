import { z } from 'zod';
import type { Card } from '../../cards';
import type { Destination } from '../../face';
import type { Charge } from '../../ledger';
import type { Reply } from '../../replies';
import { keyed, type Endpoint, type Routes } from './access';
import type { Books, Order } from './books';
import { announceApproval, announceCharge } from './events';
import { presentOrder } from './present';
import { saveWallet } from './vault';
import * as wire from './wire';
import { existing, refusal } from './wire';

const sourceSchema = z.object({
  vault_id: z.string().optional(),
  stored_credential: z.object({ payment_initiator: z.enum(['CUSTOMER', 'MERCHANT']) }).optional(),
  experience_context: wire.pageSchema.optional(),
  attributes: z
    .object({
      verification: z.object({ method: z.enum(['SCA_ALWAYS', 'SCA_WHEN_REQUIRED']) }),
      customer: wire.customerSchema,
      vault: z.object({ store_in_vault: z.literal('ON_SUCCESS'), usage_type: z.literal('MERCHANT') }),
    })
    .partial()
    .optional(),
});

const merchantId = z.string().min(1).max(127).optional();

const orderSchema = z.object({
  intent: z.enum(['CAPTURE', 'AUTHORIZE']),
  purchase_units: z.tuple([
    z.object({
      amount: wire.moneySchema,
      invoice_id: merchantId,
      custom_id: merchantId,
      reference_id: z.string().min(1).max(256).optional(),
      description: z
        .string()
        .min(1)
        .refine((text) => Buffer.byteLength(text) <= 127)
        .optional(),
    }),
  ]),
  payment_source: z.union([
    z.strictObject({ card: sourceSchema.required({ vault_id: true }) }),
    z.strictObject({ paypal: sourceSchema }),
  ]),
});

function draftOrder(body: unknown, account: string) {
  const { intent, purchase_units, payment_source } = wire.valid(orderSchema, body);
  const [unit] = purchase_units;
  const source = 'card' in payment_source ? payment_source.card : payment_source.paypal;
  const customerId = source.attributes?.customer?.id ?? wire.newVaultId();
  const order: Order = {
    id: wire.newId(),
    account,
    capture: intent === 'CAPTURE',
    amount: wire.amountOf(unit.amount),
    currency: unit.amount.currency_code,
    invoiceId: unit.invoice_id,
    customId: unit.custom_id,
    referenceId: unit.reference_id,
    description: unit.description,
    source: 'card' in payment_source ? 'card' : 'paypal',
    mode: source.stored_credential?.payment_initiator === 'MERCHANT' ? 'mit' : 'cit',
    returnUrl: source.experience_context?.return_url,
    vault: source.attributes?.vault && { id: wire.newVaultId(), customerId },
    customerId: source.attributes?.vault && customerId,
    captureId: wire.newId(),
    authorizationId: wire.newId(),
  };
  return { order, source };
}

export class Orders {
  constructor(private readonly books: Books) {}

  routes(): Routes {
    const latest = (id: string) => presentOrder(this.books, existing(this.books.orders.get(id)));
    return {
      'post /v2/checkout/orders': keyed(this.books, latest, this.create),
      'get /v2/checkout/orders/:id': ({ params }, account) => this.reply(200, this.find(params.id, account)),
      'post /v2/checkout/orders/:id/capture': keyed(this.books, latest, this.completion(true)),
      'post /v2/checkout/orders/:id/authorize': keyed(this.books, latest, this.completion(false)),
    };
  }

  /** The payer agreed, on PayPal's page or their bank's. No money moves yet. */
  answer(order: Order, approved: boolean, card?: Card): Destination | undefined {
    if (!order.payerAnswer && !order.dropped) {
      this.books.change(order, {
        payerAnswer: approved ? 'approved' : 'failed',
        cardToken: order.cardToken ?? card?.token,
      });
      const challenged = this.books.context.ledger.find(order.id);
      if (approved) announceApproval(this.books, order);
      else if (challenged) this.books.context.ledger.authenticate(challenged, false);
    }
    return order.returnUrl ? { url: wire.withQuery(order.returnUrl, { token: order.id }) } : undefined;
  }

  private readonly create: Endpoint = (request, account) => {
    const { context } = this.books;
    const { order, source } = draftOrder(request.body, account);
    if (context.account(account)?.refuses === 'configuration') {
      throw refusal(
        422,
        order.source === 'card' ? 'NOT_ENABLED_FOR_CARD_PROCESSING' : 'PAYEE_ACCOUNT_RESTRICTED',
      );
    }
    if (source.vault_id === undefined) {
      if (!order.returnUrl) throw refusal(422, 'RETURN_URL_REQUIRED');
      return this.awaitPayer(order, 'method');
    }
    if (!request.get('paypal-request-id')) throw refusal(400, 'PAYPAL_REQUEST_ID_REQUIRED');
    const token = this.books.token(source.vault_id, account);
    if (!token) throw refusal(403, 'PERMISSION_DENIED');
    if (token.source !== order.source) throw refusal(422, 'MISMATCHED_VAULT_ID_TO_PAYMENT_SOURCE');
    Object.assign(order, { cardToken: token.id, customerId: token.customerId });
    return context.movingMoney(token.id, () => {
      const charge = this.attempt(order, source.attributes?.verification?.method === 'SCA_ALWAYS');
      const challenged = charge.status === 'requires_action' && order.source === 'card';
      return challenged ? this.awaitPayer(order, 'challenge') : this.finish(order, charge);
    });
  };

  private completion(capture: boolean): Endpoint {
    return ({ params }, account) => {
      const { context } = this.books;
      const order = this.find(params.id, account);
      if (order.capture !== capture) throw refusal(422, 'ACTION_DOES_NOT_MATCH_INTENT');
      if (!order.payerAnswer && !order.chargeId) throw refusal(422, 'ORDER_NOT_APPROVED');
      return context.movingMoney(order.cardToken, () => {
        if (order.chargeId)
          throw refusal(422, capture ? 'ORDER_ALREADY_CAPTURED' : 'ORDER_ALREADY_AUTHORIZED');
        // After a failed challenge, too: whether to go ahead is the merchant's decision.
        const challenged = context.ledger.find(order.id);
        return this.finish(
          order,
          challenged?.status === 'requires_action' ? challenged : this.attempt(order),
        );
      });
    };
  }

  private find(id: string | undefined, account: string): Order {
    const order = this.books.orders.get(id ?? '');
    return existing(order?.account === account && !order.dropped && order);
  }

  private reply(status: number, order: Order): Reply {
    return { status, body: presentOrder(this.books, order) };
  }

  private awaitPayer(order: Order, kind: 'method' | 'challenge'): Reply {
    const summary = `${wire.money(order.amount, order.currency).value} ${order.currency}`;
    const pageUrl = this.books.context.openPage({
      kind,
      subject: order.id,
      summary,
      description: order.description,
    });
    return this.reply(kind === 'method' ? 200 : 201, this.books.change(order, { pageUrl }));
  }

  private attempt(order: Order, challenge = false): Charge {
    const { cards, ledger } = this.books.context;
    const { id: ref, account, invoiceId: reference, amount, currency, mode, capture } = order;
    const taken = ledger
      .chargesWithReference(reference ?? '')
      .some((other) => other.account === account && !['failed', 'requires_action'].includes(other.status));
    if (taken) throw refusal(422, 'DUPLICATE_INVOICE_ID');
    const attempt = {
      provider: 'paypal',
      account,
      ref,
      reference,
      amount,
      currency,
      mode,
      capture,
      challenge,
      customer: order.customerId,
      description: order.description,
      metadata: Object.fromEntries(new URLSearchParams(order.referenceId)),
    };
    return ledger.attempt(existing(cards.find(order.cardToken ?? '')), attempt);
  }

  /** A wallet's decline is an error reply. A card's is a completed order that holds a declined payment. */
  private finish(order: Order, charge: Charge): Reply {
    this.books.context.ledger.authenticate(charge, true);
    if (charge.declineCode && order.source === 'paypal')
      throw refusal(422, wire.walletIssueOf(charge.declineCode));
    this.books.change(order, { chargeId: charge.id });
    saveWallet(this.books, order);
    announceCharge(this.books, charge);
    return this.reply(201, order);
  }
}
