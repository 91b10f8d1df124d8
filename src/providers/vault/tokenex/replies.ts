import { z } from 'zod';
import { type HttpReply, jsonOf } from '../../transport/http';
import { replyFault, vaultFault } from '../faults';

export const TITLE = 'TokenEx';

const NO_SUCH_TOKEN = /^3000\b/;

const validation = z.object({ success: z.literal(true), valid: z.boolean().default(true) });
const failure = z.object({
  success: z.literal(false),
  error: z.string(),
  referenceNumber: z.string().nullish(),
});

function errorIn(reply: HttpReply) {
  const { data } = failure.safeParse(jsonOf(reply.text));
  return data && { reason: data.error, requestId: data.referenceNumber ?? undefined };
}

/** The token API answers 200 to its failures too. */
export function checkValidation(reply: HttpReply): void {
  const { data } = validation.safeParse(jsonOf(reply.text));
  if (data?.valid) return;
  const error = errorIn(reply);
  if (data || NO_SUCH_TOKEN.test(error?.reason ?? '')) {
    throw vaultFault('rejected', 'refused', 'TokenEx does not know this token');
  }
  if (!error || reply.status !== 200) throw replyFault(TITLE, reply, error);
  throw vaultFault('rejected', 'refused', replyFault(TITLE, reply, error).message);
}

/** TokenEx and the PSP use the same HTTP statuses, so only a header tells whose reply this is. */
export function toPspReply(reply: HttpReply): HttpReply {
  const status = Number(reply.headers['tx-thirdpartystatuscode']);
  const reachedPsp = status >= 200 && status <= 599;
  const error = errorIn(reply);
  if (reachedPsp && !error) return { ...reply, status };
  throw replyFault(TITLE, reply, error && { ...error, mayHaveActed: reachedPsp });
}
