import { DAY, SECOND } from '../../../domain/time';
import type { PspProvider } from '../port';
import { AdyenPsp } from './adapter';
import { minimum, refuses } from './amounts';
import { credentials, type AdyenCredentials } from './credentials';
import { refusesToken } from './tokens';

export const adyen: PspProvider<AdyenCredentials> = {
  name: 'adyen',
  title: 'Adyen',
  capabilities: {
    hold: true,
    partialCapture: true,
    cancelHold: true,
    partialRefund: true,
    setup: true,
    savedMethodCheckout: true,
    collect: ['hosted'],
    threeDsChannels: ['browser', 'app'],
    threeDsFields: ['browser', 'app'],
    methodTypes: ['card'],
    vaultRelay: true,
    networkTransactionId: true,
    disputes: true,
    idempotencySeconds: (7 * DAY) / SECOND,
    lookupLagSeconds: null,
    // Visa's limit for an MIT, the shortest among the schemes.
    holdDays: 5,
    chargesPerSecond: 25,
  },
  credentials,
  isLive: ({ live_url_prefix }) => live_url_prefix !== undefined,
  refuses,
  minimum,
  refusesToken,
  connect: (connection) => new AdyenPsp(connection),
};
