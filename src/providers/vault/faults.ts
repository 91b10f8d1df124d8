import { redactCardNumbers } from '../../domain/card-numbers';
import { faultKindOf, ProviderFault, type FaultKind } from '../transport/faults';
import { send, type Call, type HttpReply, type HttpRequest } from '../transport/http';

/** Every code starts with `vault_`, so that a vault's trouble is not taken for the PSP's. */
export const vaultFault = (kind: FaultKind, code: string, message: string): ProviderFault =>
  new ProviderFault(kind, { code: `vault_${code}`, message });

export async function sendToVault(title: string, request: HttpRequest, call: Call): Promise<HttpReply> {
  try {
    return await send(request, call);
  } catch (error) {
    if (!(error instanceof ProviderFault)) throw error;
    throw vaultFault(error.kind, error.details.code, `${title}: ${error.message}`);
  }
}

/** For a reply that holds no answer. `said` is the vault's own account of the error, if it gave one. */
export function replyFault(
  title: string,
  { status }: HttpReply,
  said?: { reason: string; requestId?: string; mayHaveActed?: boolean },
): ProviderFault {
  // Without the vault's explanation, only these statuses prove that it did nothing.
  const certain = said ? !said.mayHaveActed : [401, 403, 404, 429].includes(status);
  const kind = certain ? faultKindOf(status) : 'unknown';
  const reason = said ? `: ${redactCardNumbers(said.reason).slice(0, 200)}` : ' with no usable reply';
  return new ProviderFault(kind, {
    code: kind === 'rejected' ? 'vault_refused' : 'vault_error',
    message: `${title} answered ${status}${reason}`,
    httpStatus: status,
    requestId: said?.requestId,
  });
}
