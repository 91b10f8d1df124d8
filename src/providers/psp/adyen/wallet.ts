import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { MethodReport, StoredMethod } from '../../../domain/provider-reports';
import type { CardRelay } from '../../transport/card-relay';
import { isRejection, methodDeclined, misconfigured, ProviderFault, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { noteOwner, payerRef } from '../payer';
import type { Payer } from '../port';
import { refuseIfSeenElsewhere, seenUnder } from '../seen-under';
import type { CheckoutClient } from './client';
import { declineOf, TOKEN_GONE } from './declines';
import type { Fact } from './facts';
import { notesOf, paymentReply } from './replies';
import { joinToken, splitToken } from './tokens';

const storedCard = z.object({
  id: z.string(),
  type: z.string().default('scheme'),
  brand: z.string().optional(),
  lastFour: z.string().optional(),
  expiryMonth: z.string().optional(),
  expiryYear: z.string().optional(),
  alias: z.string().optional(),
  firstPspReference: z.string().optional(),
  networkTxReference: z.string().optional(),
});

const listReply = z.object({ storedPaymentMethods: z.array(storedCard).default([]) });

type StoredCard = z.infer<typeof storedCard>;

/** Apple Pay and Google Pay have types of their own, but a card behind them. */
const isCard = ({ type, expiryYear }: StoredCard) => type === 'scheme' || expiryYear !== undefined;

function methodOf(shopperReference: string, card: Omit<StoredCard, 'type'>): StoredMethod {
  const year = Number(card.expiryYear) || undefined;
  return {
    token: joinToken(shopperReference, card.id),
    state: {},
    type: 'card',
    brand: card.brand === 'mc' ? 'mastercard' : card.brand,
    last4: card.lastFour,
    expMonth: Number(card.expiryMonth) || undefined,
    expYear: year && year < 100 ? 2000 + year : year,
    fingerprint: card.alias,
    networkTransactionId: card.networkTxReference,
  };
}

interface CardRequest {
  reference: string;
  payer: Payer;
  currency: string;
}

/** The cards that Adyen keeps for a merchant account's shoppers. */
export class Wallet {
  /** `returnUrl` is never visited, but Adyen demands one of every payment. */
  constructor(
    private readonly client: CheckoutClient,
    private readonly returnUrl: string,
  ) {}

  async adopt(token: string, payer: Payer, call: Call): Promise<StoredMethod> {
    const { shopperReference, card } = await this.find(token, payer.id, call);
    if (!card) {
      const message = `${TOKEN_GONE.message}. Send it as shopperReference|storedPaymentMethodId`;
      throw methodDeclined({ ...TOKEN_GONE, message });
    }
    if (!isCard(card)) {
      throw rejected('unsupported_method', `Perennial charges only cards at Adyen, and this is ${card.type}`);
    }
    await noteOwner(payer, shopperReference);
    return this.seenHere(methodOf(shopperReference, card));
  }

  async read(method: StoredMethod, call: Call): Promise<MethodReport> {
    const { shopperReference, card } = await this.find(method.token, '', call);
    if (!card) {
      refuseIfSeenElsewhere(this.client.merchantAccount, method);
      return { kind: 'gone' };
    }
    const { networkTransactionId } = method;
    return {
      kind: 'usable',
      method: { ...method, ...this.seenHere(methodOf(shopperReference, card)), networkTransactionId },
    };
  }

  async remove({ token }: StoredMethod, call: Call): Promise<void> {
    const { shopperReference, id } = splitToken(token, '');
    const path = `/storedPaymentMethods/${encodeURIComponent(id)}?${this.queryFor(shopperReference)}`;
    try {
      await this.client.run({ method: 'DELETE', path, reply: z.unknown() }, call);
    } catch (error) {
      // The specification does not say how a token that is gone already is refused.
      if (!isRejection(error) || (await this.has(token, call))) throw error;
    }
  }

  async has(token: string, call: Call): Promise<boolean> {
    if (token.includes('|')) return (await this.find(token, '', call)).card !== undefined;
    throw rejected('shopper_missing', 'Adyen finds a token only as shopperReference|storedPaymentMethodId');
  }

  /** Adyen has no default card, and among several we would be guessing. */
  async onlyTokenOf(shopperReference: string, call: Call): Promise<string | undefined> {
    const [card, ...others] = (await this.list(shopperReference, call)).filter(isCard);
    return card && others.length === 0 ? joinToken(shopperReference, card.id) : undefined;
  }

  async store(relay: CardRelay, request: CardRequest, call: Call): Promise<StoredMethod> {
    try {
      return await this.verify(relay, request, `${request.reference}-store`, call);
    } catch (error) {
      if (!isRejection(error) || error.details.misconfigured !== 'configuration') throw error;
      // The key may be replaying an answer from before the account was mended. No money is at stake.
      return this.verify(relay, request, randomUUID(), call);
    }
  }

  /** An authorisation names its token only if the merchant has switched that on, so we also look by its id. */
  async savedBy(
    { ref, details }: Fact,
    shopperReference: string,
    call: Call,
  ): Promise<StoredMethod | undefined> {
    const id = details['tokenization.storedPaymentMethodId'];
    const cards = await this.list(shopperReference, call);
    const card = cards.find((each) => (id ? each.id === id : each.firstPspReference === ref));
    const known = card ?? (id ? { id } : undefined);
    return known && this.seenHere(methodOf(shopperReference, known));
  }

  private async verify(
    relay: CardRelay,
    { reference, payer, currency }: CardRequest,
    key: string,
    call: Call,
  ) {
    const shopperReference = await payerRef(payer, async () => payer.id);
    const { number, expMonth: expiryMonth, expYear: expiryYear } = relay.card;
    const body = {
      merchantAccount: this.client.merchantAccount,
      reference,
      amount: { currency, value: 0 },
      returnUrl: this.returnUrl,
      paymentMethod: { type: 'scheme', number, expiryMonth, expiryYear },
      shopperReference,
      shopperInteraction: 'Ecommerce',
      recurringProcessingModel: 'Subscription',
      storePaymentMethod: true,
      // Nobody is there to answer a challenge. The first payment authenticates the customer.
      authenticationData: { attemptAuthentication: 'never' },
    };
    const reply = await this.client.run(
      { method: 'POST', path: '/payments', body, key, reply: paymentReply },
      call,
      (request) => relay.send(request, call),
    );
    const { authorisation } = notesOf(reply);
    if (!authorisation?.success) {
      throw new ProviderFault(authorisation ? 'rejected' : 'unknown', {
        code: 'card_not_verified',
        message: `Adyen did not verify the card (${authorisation?.reason ?? reply.resultCode})`,
        decline: authorisation && declineOf(authorisation),
      });
    }
    const method = await this.savedBy(authorisation, shopperReference, call);
    // This verification begins no series, so its id must not displace that of the CIT which did.
    if (method) return { ...method, networkTransactionId: undefined };
    throw misconfigured('configuration', {
      code: 'token_missing',
      message:
        'Adyen gave no token. Switch on "Recurring details" under Additional data in the Customer Area',
    });
  }

  private seenHere(method: StoredMethod): StoredMethod {
    return seenUnder(this.client.merchantAccount, method);
  }

  private async find(token: string, defaultShopper: string, call: Call) {
    const { shopperReference, id } = splitToken(token, defaultShopper);
    return {
      shopperReference,
      card: (await this.list(shopperReference, call)).find((each) => each.id === id),
    };
  }

  private async list(shopperReference: string, call: Call) {
    const path = `/storedPaymentMethods?${this.queryFor(shopperReference)}`;
    return (await this.client.run({ method: 'GET', path, reply: listReply }, call)).storedPaymentMethods;
  }

  private queryFor(shopperReference: string): URLSearchParams {
    return new URLSearchParams({ merchantAccount: this.client.merchantAccount, shopperReference });
  }
}
