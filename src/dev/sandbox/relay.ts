import { ProviderFault } from '../../providers/transport/faults';
import { send, type HttpReply } from '../../providers/transport/http';
import type { FaceContext } from './face';

const TIMEOUT_MS = 60_000;

export interface Outbound {
  url: string;
  headers: Record<string, string>;
  body: string;
}

/** A vault's list of approved destinations holds the sandbox's own faces and nothing else. */
export function isApproved({ sandboxUrl }: FaceContext, url: string): boolean {
  if (!URL.canParse(url)) return false;
  const { origin, username, password, pathname } = new URL(url);
  return origin === sandboxUrl && !username && !password && !pathname.startsWith('/_');
}

/** Posts a card as a vault does. Undefined if no reply comes. */
export async function relay(context: FaceContext, request: Outbound): Promise<HttpReply | undefined> {
  if (!isApproved(context, request.url)) throw new Error('The sandbox relays only to itself');
  try {
    return await send({ ...request, method: 'POST' }, { deadline: Date.now() + TIMEOUT_MS });
  } catch (error) {
    if (error instanceof ProviderFault) return undefined;
    throw error;
  }
}

export const twoDigits = (value: number): string => String(value).padStart(2, '0');
