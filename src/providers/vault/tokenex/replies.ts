import { z } from 'zod';
import { type HttpReply, jsonOf } from '../../transport/http';
import { replyFault, vaultFault, type Explanation } from '../faults';

export const TITLE = 'TokenEx';

const NO_SUCH_TOKEN = /^3000\b/;
/** These go by the error's words. */
const BAD_LOGIN = /authenticat|authori[sz]|api ?key|ip address/i;
const NOT_SET_UP = /permission|approved|whitelist|vaultless/i;

const validation = z.object({ success: z.literal(true), valid: z.boolean().default(true) });
const failure = z.object({
  success: z.literal(false),
  error: z.string(),
  referenceNumber: z.string().nullish(),
});

/** The first version of the API, which alone is documented to delete, writes its names with capitals. */
const deletion = z.object({ Success: z.boolean(), Error: z.string().nullish() });

function explained(reason: string, requestId?: string): Explanation {
  if (BAD_LOGIN.test(reason)) return { reason, requestId, toMend: 'credentials' };
  return { reason, requestId, toMend: NOT_SET_UP.test(reason) ? 'configuration' : undefined };
}

function errorIn(reply: HttpReply): Explanation | undefined {
  const { data } = failure.safeParse(jsonOf(reply.text));
  return data && explained(data.error, data.referenceNumber ?? undefined);
}

/** The token API answers 200 to its refusals too. */
const tokenApiFault = (reply: HttpReply, error?: Explanation) =>
  replyFault(TITLE, reply, error && { ...error, refused: reply.status === 200 });

export function checkValidation(reply: HttpReply): void {
  const { data } = validation.safeParse(jsonOf(reply.text));
  if (data?.valid) return;
  const error = errorIn(reply);
  if (data || NO_SUCH_TOKEN.test(error?.reason ?? '')) {
    throw vaultFault('rejected', 'refused', 'TokenEx does not know this token');
  }
  throw tokenApiFault(reply, error);
}

export function checkDeletion(reply: HttpReply): void {
  const { data } = deletion.safeParse(jsonOf(reply.text));
  if (data?.Success || NO_SUCH_TOKEN.test(data?.Error ?? '')) return;
  throw tokenApiFault(reply, data && explained(data.Error ?? ''));
}

/** TokenEx and the PSP use the same HTTP statuses, so only a header tells whose reply this is. */
export function toPspReply(reply: HttpReply): HttpReply {
  const status = Number(reply.headers['tx-thirdpartystatuscode']);
  const reachedPsp = status >= 200 && status <= 599;
  const error = errorIn(reply);
  if (reachedPsp && !error) return { ...reply, status };
  throw replyFault(TITLE, reply, error && { ...error, mayHaveActed: reachedPsp });
}
