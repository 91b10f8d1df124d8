import { listing, type Entries } from '../entry';
import { OF_COUPON, OF_LINES } from '../errors';
import { PERENNIAL, TOKEN } from '../story/setting';
import { checkout, portalSession } from '../story/subscriptions';

export const pageEntries: Entries = {
  createCheckout: {
    description:
      'Send the customer to its `url`, where they enter their details and pay. It is open for 24 hours. However often they try, it makes one subscription and one charge. Grant access on `checkout.completed`, not when they reach `success_url`.',
    request: { lines: checkout.lines, success_url: checkout.success_url },
    answer: checkout,
    errors: [...OF_LINES, ...OF_COUPON, 'no_psp_account', 'unsupported_by_provider', 'not_found'],
  },
  listCheckouts: listing(
    'Finds checkouts, newest first. Filter by `status=expired` for those that nobody finished.',
    checkout,
  ),
  getCheckout: {
    description:
      'Gives a checkout. Once it is `complete`, it names the `customer` and the `subscription` that was bought.',
    answer: checkout,
  },

  createPortalSession: {
    description:
      'In the portal a customer sees their invoices, and looks after their subscriptions and methods as far as the `portal` setting allows. Whoever has the `url` acts as that customer for an hour, so ask for it when they click, and redirect them.',
    request: { customer: portalSession.customer, return_url: portalSession.return_url },
    answer: { ...portalSession, url: `${PERENNIAL}/portal/${TOKEN}` },
    errors: ['not_found'],
  },
  listPortalSessions: listing(
    'Shows which customers were given a link to the portal, newest first, without the links themselves.',
    portalSession,
  ),
  getPortalSession: {
    description: 'Says whose session it is and when it expires. Its link is not shown again: create another.',
    answer: portalSession,
  },
};
