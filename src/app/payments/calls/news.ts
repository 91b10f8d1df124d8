import type { PaymentReport } from '../../../domain/provider-reports';
import { isFault, type Fault } from './provider-calls';

/** What one turn with the provider has taught us about a payment. */
export type News =
  | { kind: 'report'; report: PaymentReport }
  /** Nothing moved or nothing was learnt, and it is worth asking again. */
  | { kind: 'none'; fault: Fault }
  /** It may have been charged. `hopeless`: only a webhook or a person can now tell. */
  | { kind: 'in_doubt'; hopeless: boolean }
  /** The provider will not take the request, and nothing was charged. */
  | { kind: 'refused'; fault: Fault }
  /** As `refused`, but it is the account that must be mended, and the payment waits for that. */
  | { kind: 'held'; accountId: string }
  /** The provider has taken on a capture or a cancellation, and will answer later. */
  | { kind: 'request_accepted'; report: PaymentReport }
  | { kind: 'capture_refused'; fault: Fault };

export const reported = (report: PaymentReport): News => ({ kind: 'report', report });

export const newsOf = (outcome: PaymentReport | Fault): News =>
  isFault(outcome) ? { kind: 'none', fault: outcome } : reported(outcome);
