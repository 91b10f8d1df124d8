import type { FaceFactory } from '../face';
import { checkoutFace } from './checkout';
import { spreedlyFace } from './spreedly';
import { stripeFace } from './stripe';
import { tokenexFace } from './tokenex';

/** Each is served under `/<name>`. */
export const FACES: Record<string, FaceFactory> = {
  stripe: stripeFace,
  spreedly: spreedlyFace,
  tokenex: tokenexFace,
  checkout: checkoutFace,
};
