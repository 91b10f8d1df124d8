import type { FaceFactory } from '../face';
import { stripeFace } from './stripe';

/** Each is served under `/<name>`. */
export const FACES: Record<string, FaceFactory> = {
  stripe: stripeFace,
};
