import { adyen } from './adyen';
import { paypal } from './paypal';
import { mollie } from './mollie';
import type { PspProvider } from './port';
import { razorpay } from './razorpay';
import { stripe } from './stripe';
import { trustpayments } from './trustpayments';

export const PSP_PROVIDERS: readonly PspProvider[] = [stripe, adyen, trustpayments, paypal, mollie, razorpay];
