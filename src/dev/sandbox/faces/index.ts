import type { FaceFactory } from '../face';
import { adyenFace } from './adyen';
import { checkoutFace } from './checkout';
import { paypalFace } from './paypal';
import { mollieFace } from './mollie';
import { razorpayFace } from './razorpay';
import { spreedlyFace } from './spreedly';
import { stripeFace } from './stripe';
import { tokenexFace } from './tokenex';
import { trustpaymentsFace } from './trustpayments';

/** Each is served under `/<name>`. */
export const FACES: Record<string, FaceFactory> = {
  stripe: stripeFace,
  trustpayments: trustpaymentsFace,
  adyen: adyenFace,
  paypal: paypalFace,
  mollie: mollieFace,
  razorpay: razorpayFace,
  spreedly: spreedlyFace,
  tokenex: tokenexFace,
  checkout: checkoutFace,
};
