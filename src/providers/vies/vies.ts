import { checkVAT, countries } from 'jsvat-next';
import { z } from 'zod';
import { memberStateOf, plainTaxId } from '../../domain/invoicing/parties';
import { ProviderFault } from '../transport/faults';
import { jsonOf, send, type Call } from '../transport/http';

/** The European Commission's register of VAT ids. */
export const VIES = { name: 'vies', url: 'https://ec.europa.eu/taxation_customs/vies/rest-api' };

export type ViesAnswer =
  | { verdict: 'valid' | 'invalid'; proof: string | null }
  /** An outage or a limit says nothing about the id. */
  | { verdict: 'pending'; cause: string };

interface Question {
  taxId: string;
  /** The seller's own VAT id. Without one VIES answers, but gives no proof. */
  requester: string | undefined;
  baseUrl: string | undefined;
}

const failure = z.object({ errorWrappers: z.array(z.object({ error: z.string().max(60) })).min(1) });
const verdict = z.object({
  valid: z.boolean(),
  requestIdentifier: z.string().max(100).nullish(),
  userError: z.enum(['VALID', 'INVALID']).nullish(),
});

/** Check digits are left to VIES, as states change their rules sooner than libraries do. */
const looksLikeVatId = (taxId: string) =>
  memberStateOf(taxId) !== undefined && checkVAT(plainTaxId(taxId), countries).isValidFormat;

export async function askVies(question: Question, call: Call): Promise<ViesAnswer> {
  if (!looksLikeVatId(question.taxId)) return { verdict: 'invalid', proof: null };
  const requester = question.requester && looksLikeVatId(question.requester) ? question.requester : undefined;
  const answer = await post({ ...question, requester }, call);
  if (answer.verdict !== 'pending') return answer;
  if (answer.cause === 'INVALID_INPUT') return { verdict: 'invalid', proof: null };
  const sellerIsUnknown = requester && answer.cause === 'INVALID_REQUESTER_INFO';
  return sellerIsUnknown ? askVies({ ...question, requester: undefined }, call) : answer;
}

function split(taxId: string): [state: string, number: string] {
  const plain = plainTaxId(taxId);
  return [plain.slice(0, 2).replace('GR', 'EL'), plain.slice(2)];
}

async function post({ taxId, requester, baseUrl = VIES.url }: Question, call: Call): Promise<ViesAnswer> {
  const [countryCode, vatNumber] = split(taxId);
  const [requesterMemberStateCode, requesterNumber] = requester ? split(requester) : [];
  const body = JSON.stringify({ countryCode, vatNumber, requesterMemberStateCode, requesterNumber });
  const headers = { 'content-type': 'application/json', accept: 'application/json' };
  try {
    const reply = await send({ method: 'POST', url: `${baseUrl}/check-vat-number`, headers, body }, call);
    const json = jsonOf(reply.text);
    const error = failure.safeParse(json).data?.errorWrappers[0]?.error;
    const found = error || reply.status !== 200 ? undefined : verdict.safeParse(json).data;
    if (!found) return { verdict: 'pending', cause: error ?? `no verdict in a reply of ${reply.status}` };
    return { verdict: found.valid ? 'valid' : 'invalid', proof: found.requestIdentifier || null };
  } catch (error) {
    if (error instanceof ProviderFault) return { verdict: 'pending', cause: error.message };
    throw error;
  }
}
