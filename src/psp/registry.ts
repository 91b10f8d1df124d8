import { adyen } from './adyen';
import { paypal } from './paypal';
import type { PspProvider } from './port';
import { trustpayments } from './trustpayments';

export const PSP_PROVIDERS: readonly PspProvider[] = [adyen, trustpayments, paypal];
