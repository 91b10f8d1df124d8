import { redactCardNumbers } from '../../domain/card-numbers';
import {
  faultKindOf,
  methodDeclined,
  misconfigured,
  ProviderFault,
  type FaultKind,
  type Misconfiguration,
} from '../transport/faults';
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

/** The vault has said that it no longer holds the card. */
export const cardRemoved = (title: string): ProviderFault =>
  methodDeclined({
    kind: 'hard',
    code: 'vault_card_removed',
    message: `The card has been removed from ${title}`,
  });

/** The vault's own account of an error. */
export interface Explanation {
  reason: string;
  requestId?: string;
  mayHaveActed?: boolean;
  /** It is a refusal, whatever the status. */
  refused?: boolean;
  toMend?: Misconfiguration;
}

const TO_MEND: Record<number, Misconfiguration> = {
  401: 'credentials',
  402: 'credentials',
  403: 'configuration',
};
const ADVICE = {
  credentials: "check the vault account's credentials",
  configuration: "check the vault's set-up",
};

/** For a reply that holds no answer. */
export function replyFault(title: string, { status }: HttpReply, said?: Explanation): ProviderFault {
  // Without the vault's explanation, only these statuses prove that it did nothing.
  const certain = said ? !said.mayHaveActed : [401, 403, 404, 429].includes(status);
  const byStatus = certain ? faultKindOf(status) : 'unknown';
  const kind = said?.refused ? 'rejected' : byStatus;
  const toMend = kind === 'rejected' ? (said?.toMend ?? TO_MEND[status]) : undefined;
  const reason = said ? `: ${redactCardNumbers(said.reason).slice(0, 200)}` : ' with no usable reply';
  const details = {
    code: kind === 'rejected' ? 'vault_refused' : 'vault_error',
    message: `${title} answered ${status}${reason}${toMend ? ` (${ADVICE[toMend]})` : ''}`,
    httpStatus: status,
    requestId: said?.requestId,
  };
  return toMend ? misconfigured(toMend, details) : new ProviderFault(kind, details);
}
