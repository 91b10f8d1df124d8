import { z } from 'zod';
import type { Decline } from '../../domain/declines';
import type { PaymentReport } from '../../domain/provider-reports';
import { methodDeclined, ProviderFault } from '../transport/faults';
import type { MoneyCall, PspPayment } from './port';

const notes = z.object({
  /** How many sends, from the first on, certainly did nothing. */
  refusedSends: z.number().default(0),
  /** How many idempotency keys have been given up. */
  spentKeys: z.number().default(0),
});

const nothingInDoubt = ({ sends, state }: PspPayment) => sends <= notes.parse(state).refusedSends + 1;

/**
 * For a provider that keeps a refusal under its idempotency key, and would replay it after the account is mended.
 * `send` gets the suffix for its key, which changes only if no send under the old one can have charged.
 */
export async function withUnspentKey<T>(
  payment: PspPayment,
  call: MoneyCall,
  send: (keySuffix: string) => Promise<T>,
): Promise<T> {
  const { spentKeys } = notes.parse(payment.state);
  try {
    return await send(spentKeys ? `-${spentKeys}` : '');
  } catch (error) {
    const willBeRepeated =
      error instanceof ProviderFault &&
      (error.kind === 'not_sent' || (error.kind === 'rejected' && error.details.misconfigured));
    if (willBeRepeated && nothingInDoubt(payment)) {
      const spent = error.details.misconfigured === 'configuration' ? 1 : 0;
      await call.checkpoint({ state: { refusedSends: payment.sends, spentKeys: spentKeys + spent } });
    }
    throw error;
  }
}

/** The token may have died after an earlier send charged it. A fault, unlike a report, leaves that one in doubt. */
export function deadToken(payment: PspPayment, decline: Decline): PaymentReport {
  if (nothingInDoubt(payment)) return { kind: 'declined', decline };
  throw methodDeclined(decline);
}
