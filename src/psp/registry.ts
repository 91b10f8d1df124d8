import { adyen } from './adyen';
import { paypal } from './paypal';
import { mollie } from './mollie';
import type { PspProvider } from './port';
import { razorpay } from './razorpay';
import { trustpayments } from './trustpayments';

export const PSP_PROVIDERS: readonly PspProvider[] = [adyen, trustpayments, paypal, mollie, razorpay];
