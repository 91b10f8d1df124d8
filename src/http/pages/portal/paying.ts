import { removeMethod } from '../../../app/payments/methods/remove-method';
import { findOwn } from '../../../app/portal/own';
import { startReplacement } from '../../../app/portal/replace-method';
import { paymentMethods, type Subscription } from '../../../platform/db/schema';
import { browserOf } from '../forms/browser-data';
import { formToken, secretOf } from '../forms/guard';
import { offerPage, type OfferView } from '../pay/offer-page';
import { takeOffer, viewOffer } from '../pay/pay';
import { act, asking, doing, leaveToPay } from './act';
import { idOf, show, subscriptionUrl, type PortalHandler, type Visit } from './visit';

async function offerIn(visit: Visit, row: Subscription): Promise<OfferView | undefined> {
  const { request, home } = visit;
  const view = row.payToken ? await viewOffer(request, row.payToken) : undefined;
  const portal = { token: formToken(secretOf(request)), url: home };
  return view && { ...view, url: subscriptionUrl(visit, row, 'pay'), portal };
}

export const askToPay = asking('pay', async (visit, { row }) => {
  const view = await offerIn(visit, row);
  return view ? show(visit, offerPage(view)) : visit.response.redirect(303, visit.home);
});

/** As on the pay page, a repeat is given the payment that is open already. */
export const payOwed = asking('pay', async (visit, { row }) => {
  const view = await offerIn(visit, row);
  const attempt = view && (await takeOffer(visit.request, view));
  if (attempt?.kind === 'payment') return leaveToPay(visit, attempt.payment);
  const fresh = attempt?.kind === 'refused' && (await offerIn(visit, row));
  if (fresh) return show(visit, offerPage(fresh, attempt.complaint), attempt.status);
  return visit.response.redirect(303, visit.home);
});

export const replaceMethod = doing('replace', async ({ ctx, request }, { row }) => ({
  payment: (await startReplacement(ctx, row, browserOf(request))).id,
}));

export const dropMethod: PortalHandler = async (visit) => {
  const { ctx, customer } = visit;
  const method = await findOwn(ctx.db, paymentMethods, customer, idOf(visit));
  return act(visit, 'payment_method', async (claimed) => {
    if (!method.removedAt) await removeMethod(claimed, method);
    return { done: 'removed' };
  });
};
