import type { Decline } from '../../domain/declines';

/**
 * `not_sent`: the provider certainly did nothing, and the same call may pass later.
 * `rejected`: it certainly did nothing, and the same call will never pass.
 * `unknown`: it may have acted.
 */
export type FaultKind = 'not_sent' | 'rejected' | 'unknown';

export interface FaultDetails {
  /**
   * The provider's code, or ours. With `not_sent`, `unreachable` allows failover, and `not_ready`
   * (too early, as a refund before settlement) says nothing against the provider's health.
   */
  code: string;
  /** Shown to the merchant and stored, so it must hold no secret and no personal data. */
  message: string;
  httpStatus?: number;
  requestId?: string;
  /** With `unknown`: the provider did get the call, so finding no trace of it is no leave to send it again. */
  arrived?: boolean;
  /**
   * With `rejected`: the merchant can mend it, and the customer is not to blame. `credentials`: no call with
   * them passes (revoked, wrong, account closed). `configuration`: this call needs a permission, a currency,
   * a brand or a feature that is not enabled. The same payment is sent again about every minute, with
   * `sends` one higher, so this refusal must not be what its idempotency key replays.
   */
  misconfigured?: Misconfiguration;
  /** With `rejected`, from `adoptMethod` or `storeCard`: the card was declined, or its token is dead. */
  decline?: Decline;
}

export type Misconfiguration = 'credentials' | 'configuration';

/** A call to a provider or a vault that brought no verdict. A decline is a verdict, not a fault. */
export class ProviderFault extends Error {
  constructor(
    readonly kind: FaultKind,
    readonly details: FaultDetails,
  ) {
    super(details.message);
  }
}

export class InvalidWebhook extends Error {}

export const rejected = (code: string, message: string): ProviderFault =>
  new ProviderFault('rejected', { code, message });

export const misconfigured = (what: Misconfiguration, details: FaultDetails): ProviderFault =>
  new ProviderFault('rejected', { ...details, misconfigured: what });

/** For an operation that gives a method, and so has no report to put a decline in. */
export const methodDeclined = (decline: Decline): ProviderFault =>
  new ProviderFault('rejected', {
    code: decline.code,
    message: decline.message ?? `The payment method was declined (${decline.code})`,
    decline,
  });

export const isRejection = (error: unknown): error is ProviderFault =>
  error instanceof ProviderFault && error.kind === 'rejected';

/** What an error status means where the provider's own codes say nothing more. */
export function faultKindOf(httpStatus: number): FaultKind {
  if (httpStatus === 429) return 'not_sent';
  const refused = httpStatus >= 400 && httpStatus < 500 && httpStatus !== 408 && httpStatus !== 409;
  return refused ? 'rejected' : 'unknown';
}

/** Wraps a request that follows one which may have moved money: its failure must not read as "nothing happened". */
export async function afterMoneyMoved<T>(followUp: () => Promise<T>): Promise<T> {
  try {
    return await followUp();
  } catch (error) {
    throw error instanceof ProviderFault ? new ProviderFault('unknown', error.details) : error;
  }
}

/** Wraps a request that moves no money and precedes one that does: its failure leaves nothing in doubt. */
export async function beforeMoneyMoves<T>(preparation: () => Promise<T>): Promise<T> {
  try {
    return await preparation();
  } catch (error) {
    const inDoubt = error instanceof ProviderFault && error.kind === 'unknown';
    throw inDoubt ? new ProviderFault('not_sent', error.details) : error;
  }
}

export const notReady = (message: string): ProviderFault =>
  new ProviderFault('not_sent', { code: 'not_ready', message });

/** Whether this is the fault of a reply with one of these HTTP statuses. */
export const answered = (error: unknown, ...statuses: number[]): boolean =>
  error instanceof ProviderFault && statuses.some((status) => status === error.details.httpStatus);

/** How long a request that brought no reply may still take effect. */
const IN_FLIGHT_MS = 5 * 60_000;

/** Where canceling only means that we never charge, a charge that we sent at `chargingAt` must end first. */
export function refuseWhileCharging(provider: string, chargingAt = 0): void {
  if (Date.now() - chargingAt <= IN_FLIGHT_MS) throw notReady(`${provider} may be charging this order`);
}
