import type { Money } from '../../../domain/money';
import type { DisputeReport, PaymentReport } from '../../../domain/provider-reports';
import { fromWire } from './amounts';
import { ofEvents, type Fact } from './facts';

const REFUND_UNDOINGS = ['REFUND_FAILED', 'REFUNDED_REVERSED'];

/** In the order in which a dispute passes through them, so the furthest one seen is where it stands. */
const DISPUTE_STAGES: [event: string, status: DisputeReport['status']][] = [
  ['NOTIFICATION_OF_CHARGEBACK', 'open'],
  ['CHARGEBACK', 'open'],
  ['DISPUTE_DEFENSE_PERIOD_ENDED', 'lost'],
  ['CHARGEBACK_REVERSED', 'won'],
  ['ISSUER_RESPONSE_TIMEFRAME_EXPIRED', 'won'],
  ['PREARBITRATION_OPEN', 'open'],
  ['SECOND_CHARGEBACK', 'lost'],
  ['PREARBITRATION_ISSUER_WITHDRAWN', 'won'],
  ['PREARBITRATION_WON', 'won'],
  ['PREARBITRATION_ACCEPTED', 'lost'],
  ['PREARBITRATION_LOST', 'lost'],
  ['SCHEME_ARBITRATION_WON', 'won'],
  ['SCHEME_ARBITRATION_LOST', 'lost'],
];

/** Where an event has a `disputeStatus`, as it does outside Brazil, that decides. */
const DISPUTE_STATUSES = new Map<string | undefined, DisputeReport['status']>([
  ['Undefended', 'open'],
  ['Pending', 'open'],
  ['Accepted', 'lost'],
  ['Lost', 'lost'],
  ['Won', 'won'],
]);

/** Unless a webhook setting is on, these come under the payment's id and do not name their dispute. */
const UNNAMED_STEPS = [
  'CHARGEBACK_REVERSED',
  'SECOND_CHARGEBACK',
  'PREARBITRATION_WON',
  'PREARBITRATION_LOST',
];

export const AFTERMATH_EVENTS = ['REFUND', ...REFUND_UNDOINGS, ...DISPUTE_STAGES.map(([event]) => event)];

/** A chargeback can come in the card's currency, and then the payment's own sum is the best we have. */
export const amountOf = ({ amount }: Fact, payment: Money): number =>
  amount?.currency === payment.currency ? fromWire(amount) : payment.amount;

const lastPerRef = <T extends { ref: string }>(reports: T[]): T[] => [
  ...new Map(reports.map((report) => [report.ref, report])).values(),
];

export function refundsOf(
  facts: Fact[],
  payment: Money & { reference: string },
): NonNullable<PaymentReport['refunds']> {
  const verdicts = ofEvents(facts, 'REFUND');
  return lastPerRef([...verdicts, ...ofEvents(facts, ...REFUND_UNDOINGS)]).map((last) => {
    const { reference } = verdicts.find(({ ref }) => ref === last.ref) ?? last;
    const refund = {
      ref: last.ref,
      amount: amountOf(last, payment),
      reference: reference === payment.reference ? undefined : reference,
    };
    return last.event === 'REFUND' && last.success
      ? { ...refund, kind: 'succeeded' }
      : { ...refund, kind: 'failed', failureCode: last.reason ?? last.event };
  });
}

/** A step that names no dispute continues the one that was heard of last. */
function disputeRefOf({ event, ref, paymentRef }: Fact, facts: Fact[]): string {
  if (paymentRef || !UNNAMED_STEPS.includes(event)) return ref;
  const opened = ofEvents(facts, 'NOTIFICATION_OF_CHARGEBACK', 'CHARGEBACK').toSorted((a, b) => a.at - b.at);
  return (opened.find((step) => step.ref === ref) ?? opened.at(-1))?.ref ?? ref;
}

export function disputesOf(facts: Fact[], payment: Money): DisputeReport[] {
  const steps = DISPUTE_STAGES.flatMap(([event, status]) =>
    ofEvents(facts, event).map((step) => ({
      ...step,
      status: DISPUTE_STATUSES.get(step.details.disputeStatus) ?? status,
      ref: disputeRefOf(step, facts),
    })),
  );
  return lastPerRef(steps).map((last) => {
    const first = steps.find(({ ref }) => ref === last.ref) ?? last;
    const reason = first.details.chargebackReasonCode?.trim() ?? first.reason;
    return { ref: last.ref, status: last.status, amount: amountOf(first, payment), reason };
  });
}
