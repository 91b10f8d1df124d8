import type { FaceFactory } from '../face';
import { adyenFace } from './adyen';
import { checkoutFace } from './checkout';
import { spreedlyFace } from './spreedly';
import { stripeFace } from './stripe';
import { tokenexFace } from './tokenex';

/** Each is served under `/<name>`. */
export const FACES: Record<string, FaceFactory> = {
  stripe: stripeFace,
  adyen: adyenFace,
  spreedly: spreedlyFace,
  tokenex: tokenexFace,
  checkout: checkoutFace,
};
