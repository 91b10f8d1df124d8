import type { Card, CardChange } from '../../cards';
import { validated } from './errors';
import type { Route } from './gate';
import { newReference, type Records } from './records';
import { listQuery } from './requests';
import { sendTokenEvent } from './webhooks';

/** The cards stored for shoppers, and the webhook that tells what becomes of them. */
export function tokenRoutes(records: Records) {
  const { context } = records;

  const list: Route = ({ account, request }) => {
    const query = validated(listQuery, request.query);
    const storedPaymentMethods = records
      .wallet(account, query.shopperReference)
      .map(({ card, ...stored }) => ({
        id: stored.id,
        firstPspReference: records.settings.get('hide_tokens') ? undefined : stored.firstPspReference,
        type: 'scheme',
        brand: card.brand,
        lastFour: card.last4,
        expiryMonth: String(card.expMonth),
        expiryYear: String(card.expYear).slice(-2),
      }));
    return {
      status: 200,
      body: { ...query, ...(storedPaymentMethods.length > 0 && { storedPaymentMethods }) },
    };
  };

  function onCard(card: Card, change: CardChange): void {
    for (const stored of records.storedWithCard(card.token)) {
      sendTokenEvent(context, stored, change === 'updated' ? 'updated' : 'disabled', newReference());
    }
  }

  const remove: Route = ({ account, request }) => {
    const { shopperReference } = validated(listQuery, request.query);
    const { card } = records.storedCard(account, shopperReference, request.params.id);
    onCard(context.cards.add({ ...card, gone: 'detached' }), 'detached');
    return { status: 204 };
  };

  return { list, remove, onCard };
}
