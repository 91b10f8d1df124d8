import type { Decline } from '../../domain/declines';
import type { PaymentReport } from '../../domain/provider-reports';
import { isRejection, methodDeclined } from '../transport/faults';
import type { MoneyCall, PspPayment } from './port';

const nothingInDoubt = ({ sends, earlierSendsRefused }: PspPayment) => sends <= 1 || earlierSendsRefused;

/**
 * For a provider that keeps a refusal under its idempotency key, and would replay it after the account is mended.
 * `send` gets the suffix for its key, which changes only if no send under the old one can have charged.
 */
export async function withUnspentKey<T>(
  payment: PspPayment,
  call: MoneyCall,
  send: (keySuffix: string) => Promise<T>,
): Promise<T> {
  const { keyedSince } = payment.state;
  try {
    return await send(typeof keyedSince === 'number' ? `-${keyedSince}` : '');
  } catch (error) {
    const spent = isRejection(error) && error.details.misconfigured === 'configuration';
    // By the send's number, which never comes again, even after a failover has wiped these notes.
    if (spent && nothingInDoubt(payment)) await call.checkpoint({ state: { keyedSince: payment.sends + 1 } });
    throw error;
  }
}

/** The token may have died after an earlier send charged it. A fault, unlike a report, leaves that one in doubt. */
export function deadToken(payment: PspPayment, decline: Decline): PaymentReport {
  if (nothingInDoubt(payment)) return { kind: 'declined', decline };
  throw methodDeclined(decline);
}
