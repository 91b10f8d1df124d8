import type { Payment } from '../../platform/db/schema';
import { describeMoney } from '../../domain/money';
import { isGivenUp, isPaid, lacksVerdict, waitsForCustomer } from '../../domain/payment-states';
import type { Capabilities } from '../../providers/psp/port';
import type { PaymentReport } from '../../domain/provider-reports';
import type { Finding } from './check';

type Ours = Pick<Payment, 'status' | 'currency' | 'amountCaptured' | 'amountRefunded' | 'requestAccepted'>;
type Provider = Pick<Capabilities, 'cancelHold' | 'lookupLagSeconds'>;

/** The first way in which the provider's report contradicts our record. */
export function compare(ours: Ours, report: PaymentReport, provider: Provider): Finding | undefined {
  if (!statusFits(ours, report, provider))
    return { kind: 'status', detail: `${ours.status} here, ${report.kind} at the provider` };
  if (report.kind !== 'succeeded') return undefined;

  const sum = (amount: number) => describeMoney({ amount, currency: ours.currency });
  const differ = (kind: 'captured' | 'refunded', here: number, there = here) =>
    here === there ? undefined : { kind, detail: `${sum(here)} ${kind} here, ${sum(there)} at the provider` };
  const refunded = report.refunds
    ?.filter(({ kind }) => kind === 'succeeded')
    .reduce((total, { amount }) => total + amount, 0);
  return (
    differ('captured', ours.amountCaptured, report.amountCaptured) ??
    differ('refunded', ours.amountRefunded, refunded)
  );
}

function statusFits({ status, requestAccepted }: Ours, { kind }: PaymentReport, provider: Provider): boolean {
  switch (kind) {
    case 'succeeded':
      return isPaid(status);
    case 'declined':
    case 'canceled':
    case 'expired':
      return isGivenUp(status);
    case 'authorized':
      // A hold that cannot be released is left to lapse.
      return (
        status === 'authorized' || status === 'processing' || (isGivenUp(status) && !provider.cancelHold)
      );
    case 'pending':
      return status === 'processing' || (requestAccepted && !isPaid(status));
    case 'needs_action':
    case 'needs_method':
    case 'approved':
      return waitsForCustomer(status) || isGivenUp(status);
    case 'resumable':
      return lacksVerdict(status) || isGivenUp(status);
    case 'absent':
      // From a provider that cannot be searched, no trace is no evidence.
      return lacksVerdict(status) || isGivenUp(status) || provider.lookupLagSeconds === null;
  }
}
