import type { Card } from '../../cards';
import type { Destination } from '../../face';
import { noAcquirer, refuse, validated } from './errors';
import type { Caller, Route } from './gate';
import { isApproved } from './outcomes';
import { demandsChallenge } from './payments';
import { newReference, type Link, type Records } from './records';
import { linkRequest, linkUpdate, purchaseOf } from './requests';

/** Pay by Link. Each card that the shopper tries is a payment of its own, under the link's reference. */
export function linkRoutes(records: Records) {
  const { ledger, openPage } = records.context;
  const chargesOf = ({ id }: Link) => records.paymentsOfLink(id).flatMap(({ ref }) => ledger.attemptsOf(ref));

  function statusOf(link: Link): string {
    const charges = chargesOf(link);
    if (charges.some(isApproved)) return 'completed';
    if (charges.some(({ status }) => status === 'processing')) return 'paymentPending';
    return link.expired ? 'expired' : 'active';
  }

  const present = (link: Link) => ({ ...link.request, id: link.id, url: link.url, status: statusOf(link) });

  function linkOf({ account, request }: Caller): Link {
    const link = records.links.get(request.params.id ?? '');
    if (link?.account !== account) throw refuse(422, '000', 'The payment link does not exist');
    return link;
  }

  const dropChallenges = (link: Link) =>
    chargesOf(link)
      .filter(({ status }) => status === 'requires_action')
      .forEach((charge) => ledger.cancel(charge));

  function expire(id: string): boolean {
    const link = records.links.get(id);
    if (!link || !['active', 'expired'].includes(statusOf(link))) return false;
    dropChallenges(records.links.put(id, { ...link, expired: true }));
    return true;
  }

  const create: Route = ({ account, request }) => {
    const id = `PL${newReference()}`;
    const body = validated(linkRequest, request.body);
    if (records.lacksAcquirer(account)) return noAcquirer(body.amount.currency);
    const url = openPage({ kind: 'method', subject: id, description: body.description });
    return { status: 201, body: present(records.links.put(id, { id, account, url, request: body })) };
  };

  const read: Route = (caller) => ({ status: 200, body: present(linkOf(caller)) });

  const update: Route = (caller) => {
    validated(linkUpdate, caller.request.body);
    if (!expire(linkOf(caller).id)) throw refuse(422, '000', 'The payment link has been used');
    return read(caller);
  };

  function onMethod(id: string, card: Card): Destination | undefined {
    const link = records.links.get(id);
    if (!link || statusOf(link) !== 'active') return undefined;
    dropChallenges(link);
    const { reference, amount, merchantAccount, returnUrl, ...request } = link.request;
    const storeFor = request.storePaymentMethodMode === 'enabled' ? request.shopperReference : undefined;
    const attempt = {
      account: link.account,
      reference,
      amount: amount.value,
      currency: amount.currency,
      mode: 'cit' as const,
      capture: !request.manualCapture,
      challenge: demandsChallenge(request),
      ...purchaseOf(link.request),
      description: request.description,
    };
    const { status, ref } = records.attempt(card, attempt, {
      merchantAccount,
      returnUrl,
      storeFor,
      linkId: id,
    });
    if (status === 'requires_action') return { url: openPage({ kind: 'challenge', subject: ref }) };
    if (status === 'failed') return { url: link.url };
    return returnUrl ? { url: returnUrl } : undefined;
  }

  return { create, read, update, expire, onMethod };
}
