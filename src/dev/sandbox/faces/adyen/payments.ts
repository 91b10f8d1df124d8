import type { Card } from '../../cards';
import type { Destination } from '../../face';
import { randomText } from '../../ids';
import { noAcquirer, refuse, validated } from './errors';
import type { Route } from './gate';
import { resultOf } from './outcomes';
import type { Records } from './records';
import { detailsRequest, offerRequest, paymentRequest, purchaseOf, type PaymentRequest } from './requests';

export const demandsChallenge = (request: Pick<PaymentRequest, 'threeDS2RequestData'>): boolean =>
  request.threeDS2RequestData?.threeDSRequestorChallengeInd === '04';

export function paymentRoutes(records: Records) {
  const { cards, ledger, openPage } = records.context;

  function rawCard({ number = '', expiryMonth, expiryYear }: PaymentRequest['paymentMethod']): Card {
    const card = cards.findByNumber(number);
    if (!card) throw refuse(422, '101', 'Invalid card number');
    if (expiryMonth !== String(card.expMonth).padStart(2, '0') || expiryYear !== String(card.expYear)) {
      throw refuse(422, '129', 'Expiry Date Invalid');
    }
    return card;
  }

  function cardOf(account: string, request: PaymentRequest): Card {
    const { paymentMethod, shopperReference, storePaymentMethod, recurringProcessingModel } = request;
    const id = paymentMethod.storedPaymentMethodId;
    if ((id || storePaymentMethod) && !(shopperReference && recurringProcessingModel)) {
      throw refuse(422, '217', 'A token needs shopperReference and recurringProcessingModel');
    }
    if (!id) return rawCard(paymentMethod);
    return records.storedCard(account, shopperReference ?? '', id).card;
  }

  const pay: Route = ({ account, request, movingMoney }) => {
    const body = validated(paymentRequest, request.body);
    const card = cardOf(account, body);
    const { reference, amount, merchantAccount, returnUrl } = body;
    if (records.lacksAcquirer(account)) return noAcquirer(amount.currency);
    const authentication = body.authenticationData?.attemptAuthentication;
    const shopperAbsent =
      body.shopperInteraction === 'ContAuth' && body.recurringProcessingModel !== 'CardOnFile';
    const canRedirect =
      body.browserInfo && (body.origin || (body.channel ?? 'Web') !== 'Web') && authentication !== 'never';
    const attempt = {
      account,
      reference,
      amount: amount.value,
      currency: amount.currency,
      // The ledger challenges only a CIT.
      mode: shopperAbsent || !canRedirect ? ('mit' as const) : ('cit' as const),
      capture: body.additionalData.manualCapture !== 'true',
      challenge: authentication === 'always' || demandsChallenge(body),
      ...purchaseOf(body),
    };
    const storeFor = body.storePaymentMethod ? body.shopperReference : undefined;

    return movingMoney(card.token, () => {
      const charge = records.attempt(card, attempt, { merchantAccount, returnUrl, storeFor });
      if (charge.status !== 'requires_action') {
        return { status: 200, body: resultOf(charge, records.paymentOf(charge)) };
      }
      const url = openPage({ kind: 'challenge', subject: charge.ref });
      const action = { type: 'redirect', method: 'GET', paymentMethodType: 'scheme', url };
      return { status: 200, body: { resultCode: 'RedirectShopper', pspReference: charge.ref, action } };
    });
  };

  const details: Route = ({ account, request }) => {
    const { redirectResult } = validated(detailsRequest, request.body).details;
    const [payment] = records.paymentsWithResult(redirectResult);
    const charge = payment && ledger.find(payment.ref);
    if (!payment || charge?.account !== account) throw refuse(422, '14_018', 'Invalid payload provided');
    // As in Adyen's own examples, this reply need not repeat the merchant's reference.
    return { status: 200, body: { ...resultOf(charge, payment), merchantReference: undefined } };
  };

  const offer: Route = ({ account, request }) => {
    validated(offerRequest, request.body);
    const cards = { type: 'scheme', name: 'Cards', brands: ['visa', 'mc', 'amex'] };
    return { status: 200, body: records.lacksAcquirer(account) ? {} : { paymentMethods: [cards] } };
  };

  function onChallenge(ref: string, approved: boolean): Destination | undefined {
    const charge = ledger.find(ref);
    if (!charge) return undefined;
    ledger.authenticate(charge, approved);
    const payment = records.paymentOf(charge);
    const link = payment.linkId && records.links.get(payment.linkId);
    if (link && charge.status === 'failed') return { url: link.url };
    if (!payment.returnUrl) return undefined;
    const url = new URL(payment.returnUrl);
    if (!link) {
      const { redirectResult = randomText(48) } = payment;
      records.payments.put(ref, { ...payment, redirectResult });
      url.searchParams.set('redirectResult', redirectResult);
    }
    return { url: url.href };
  }

  return { pay, details, offer, onChallenge };
}
