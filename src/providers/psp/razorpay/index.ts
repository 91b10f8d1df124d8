import { describeMoney, exponentOf } from '../../../domain/money';
import type { PspProvider } from '../port';
import { RazorpayPsp } from './adapter';
import { RazorpayApi } from './api';
import { Credentials, isLive } from './credentials';
import { refusesToken } from './tokens';

export const razorpay: PspProvider<Credentials> = {
  name: 'razorpay',
  title: 'Razorpay',
  capabilities: {
    hold: true,
    partialCapture: false,
    cancelHold: false,
    partialRefund: true,
    setup: false,
    savedMethodCheckout: true,
    debitsWithoutChallenge: true,
    collect: ['hosted', 'embedded'],
    hostedPageNeedsPhone: true,
    hostedPageIsDeadEnd: true,
    threeDsChannels: [],
    vaultRelay: false,
    networkTransactionId: false,
    disputes: true,
    idempotencySeconds: 0,
    // An order may take a second debit while the first is under way, so this outlasts Razorpay's ten-minute timeout.
    lookupLagSeconds: 15 * 60,
    holdDays: 3,
    chargesPerSecond: 5,
  },
  credentials: Credentials,
  isLive,
  refusesToken,
  refuses(money) {
    const tooFine = exponentOf(money.currency) > 2 && money.amount % 10 !== 0;
    return tooFine ? `Razorpay cannot take ${describeMoney(money)}: the last decimal must be 0` : undefined;
  },
  minimum: (currency) => (currency === 'INR' ? 100 : 1),
  connect: ({ credentials, webhookUrl, baseUrl = 'https://api.razorpay.com' }) =>
    new RazorpayPsp(new RazorpayApi(baseUrl, credentials), webhookUrl),
};
