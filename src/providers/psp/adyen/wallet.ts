import { z } from 'zod';
import type { StoredMethod } from '../../../domain/provider-reports';
import type { CardRelay } from '../../transport/card-relay';
import { ProviderFault, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { Payer } from '../port';
import type { CheckoutClient } from './client';
import type { Fact } from './facts';
import { notesOf, paymentReply } from './replies';
import { joinToken, splitToken } from './tokens';

const storedCard = z.object({
  id: z.string(),
  brand: z.string().optional(),
  lastFour: z.string().optional(),
  expiryMonth: z.string().optional(),
  expiryYear: z.string().optional(),
  alias: z.string().optional(),
  firstPspReference: z.string().optional(),
  networkTxReference: z.string().optional(),
});

const listReply = z.object({ storedPaymentMethods: z.array(storedCard).default([]) });

function methodOf(shopperReference: string, card: z.infer<typeof storedCard>): StoredMethod {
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

/** The cards that Adyen keeps for a merchant account's shoppers. */
export class Wallet {
  /** `returnUrl` is never visited, but Adyen demands one of every payment. */
  constructor(
    private readonly client: CheckoutClient,
    private readonly returnUrl: string,
  ) {}

  async adopt(token: string, payer: Payer, call: Call): Promise<StoredMethod> {
    const { shopperReference, id } = splitToken(token, payer.id);
    const card = (await this.list(shopperReference, call)).find((each) => each.id === id);
    if (card) return methodOf(shopperReference, card);
    throw rejected(
      'token_not_found',
      'Adyen has no such token for that shopper. Send it as shopperReference|storedPaymentMethodId',
    );
  }

  async store(
    relay: CardRelay,
    { reference, payer, currency }: { reference: string; payer: Payer; currency: string },
    call: Call,
  ): Promise<StoredMethod> {
    const { number, expMonth: expiryMonth, expYear: expiryYear } = relay.card;
    const body = {
      merchantAccount: this.client.merchantAccount,
      reference,
      amount: { currency, value: 0 },
      returnUrl: this.returnUrl,
      paymentMethod: { type: 'scheme', number, expiryMonth, expiryYear },
      shopperReference: payer.id,
      shopperInteraction: 'Ecommerce',
      recurringProcessingModel: 'Subscription',
      storePaymentMethod: true,
      // Nobody is there to answer a challenge. The first payment authenticates the customer.
      authenticationData: { attemptAuthentication: 'never' },
    };
    const reply = await this.client.run(
      { method: 'POST', path: '/payments', body, key: `${reference}-store`, reply: paymentReply },
      call,
      (request) => relay.send(request, call),
    );
    const { authorisation } = notesOf(reply);
    if (!authorisation?.success) {
      throw new ProviderFault(authorisation ? 'rejected' : 'unknown', {
        code: 'card_not_verified',
        message: `Adyen did not verify the card (${authorisation?.reason ?? reply.resultCode})`,
      });
    }
    const method = await this.savedBy(authorisation, payer.id, call);
    // This verification begins no series, so its id must not displace that of the CIT which did.
    if (method) return { ...method, networkTransactionId: undefined };
    throw rejected(
      'token_missing',
      'Adyen gave no token. Switch on "Recurring details" under Additional data in the Customer Area',
    );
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
    if (card) return methodOf(shopperReference, card);
    return id ? methodOf(shopperReference, { id }) : undefined;
  }

  private async list(shopperReference: string, call: Call) {
    const query = new URLSearchParams({ merchantAccount: this.client.merchantAccount, shopperReference });
    const path = `/storedPaymentMethods?${query}`;
    return (await this.client.run({ method: 'GET', path, reply: listReply }, call)).storedPaymentMethods;
  }
}
