import type { PspProvider } from '../port';
import { TrustPayments } from './adapter';
import { credentials, isLive, type Credentials } from './credentials';
import { refusesToken } from './parents';

export const trustpayments: PspProvider<Credentials> = {
  name: 'trustpayments',
  title: 'Trust Payments',
  capabilities: {
    hold: true,
    partialCapture: true,
    cancelHold: true,
    partialRefund: true,
    setup: true,
    savedMethodCheckout: true,
    collect: ['embedded', 'hosted'],
    threeDsChannels: ['browser'],
    // Its own page or library reads the browser, and chooses the version.
    threeDsFields: [],
    vaultRelay: true,
    networkTransactionId: true,
    disputes: false,
    idempotencySeconds: 0,
    // No figure is published. This is five times as long as the provider's own SDK waits for a reply.
    lookupLagSeconds: 300,
    holdDays: 7,
    chargesPerSecond: 10,
  },
  credentials,
  isLive,
  refusesToken,
  // Its 13 digits hold any amount of ours, and currencies are enabled site by site.
  refuses: () => undefined,
  minimum: () => 1,
  connect: (connection) => new TrustPayments(connection),
};
