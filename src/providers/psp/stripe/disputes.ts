import type Stripe from 'stripe';
import type { DisputeReport } from '../../../domain/provider-reports';
import { fromWire } from './amounts';
import { isBankDebit } from './method-types';

/** Any other status still needs a person. A prevented dispute was settled by giving the money back. */
const CLOSED: Record<string, DisputeReport['status']> = {
  won: 'won',
  warning_closed: 'won',
  lost: 'lost',
  prevented: 'lost',
};

/** Reasons that only a bank gives, for a debit that it had paid. */
const MAY_PASS_LATER = new Set(['insufficient_funds', 'bank_cannot_process']);
const BANK_REASONS = new Set([...MAY_PASS_LATER, 'incorrect_account_details', 'debit_not_authorized']);

/** A debit that comes back after it was paid shows as a dispute, lost from the start. */
export function disputeReportOf(dispute: Stripe.Dispute, charge: Stripe.Charge): DisputeReport {
  const { id: ref, status, reason } = dispute;
  const report = {
    ref,
    status: CLOSED[status] ?? 'open',
    amount: fromWire(dispute.amount, dispute.currency),
    reason,
  };
  if (status === 'prevented') return { ...report, cause: 'reversal' };
  const isDebit = isBankDebit(charge.payment_method_details?.type) || BANK_REASONS.has(reason);
  if (status !== 'lost' || !isDebit) return report;
  return {
    ...report,
    cause: 'bounce',
    decline: { kind: MAY_PASS_LATER.has(reason) ? 'soft' : 'hard', code: reason },
  };
}
