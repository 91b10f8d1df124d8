import type Stripe from 'stripe';
import type { Decline } from '../../../domain/declines';
import { faultKindOf, ProviderFault, type Misconfiguration } from '../../transport/faults';
import { declineOf, deadMethod, wordsOf, type Failure } from './declines';

/** A system behind Stripe failed, perhaps after it had acted. */
const DEPENDENCY_FAILED = 424;

const ACCOUNT_CODES = new Set(
  `account_invalid capability_not_active livemode_mismatch payment_method_unactivated testmode_charges_only
   tls_version_unsupported`.split(/\s+/),
);

// These refusals have no code of their own.
const ACCOUNT_WORDS =
  /cannot currently make (live )?charges|credit card numbers|no valid payment method types|managed payments|your account currently supports/i;
const DEAD_METHOD_WORDS = /detached from a customer|does not belong to the customer|requires a mandate/i;

export type StripeFailure = Failure &
  Partial<
    Pick<
      InstanceType<typeof Stripe.errors.StripeError>,
      'statusCode' | 'requestId' | 'param' | 'headers' | 'payment_intent' | 'setup_intent'
    >
  > & { rawType?: string };

export const unrecognised = (what: string): ProviderFault =>
  new ProviderFault('unknown', {
    code: 'unrecognised_reply',
    message: `Stripe gave an unrecognised ${what}`,
  });

/** A fault that keeps the parts of Stripe's error object that must stay out of logs. */
export class StripeRefusal extends ProviderFault {
  readonly #intent: Stripe.PaymentIntent | Stripe.SetupIntent | undefined;

  constructor(error: StripeFailure, secrets: string[]) {
    const { statusCode: httpStatus, requestId, param } = error;
    const code = error.code ?? error.rawType ?? 'error';
    const cause = wordsOf(error, secrets) ?? code;
    const message = `Stripe answered ${httpStatus ?? 'with an error'}: ${cause}${param ? ` (${param})` : ''}`;
    const kind = kindOf(error);
    const misconfigured = kind === 'rejected' ? misconfigurationOf(error) : undefined;
    const decline = kind === 'rejected' && !misconfigured ? declineIn(error) : undefined;
    super(kind, { code, message, httpStatus, requestId, misconfigured, decline });
    this.#intent = httpStatus === 402 ? (error.payment_intent ?? error.setup_intent) : undefined;
  }

  get declinedIntent(): Stripe.PaymentIntent | Stripe.SetupIntent | undefined {
    return this.#intent;
  }
}

/** Stripe says this alike of what never existed and of what belongs to another account or mode. */
export const isMissing = (error: unknown): error is StripeRefusal =>
  error instanceof StripeRefusal && error.details.code === 'resource_missing';

export async function ifExists<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function kindOf({ statusCode = 500, code, rawType, headers }: StripeFailure): ProviderFault['kind'] {
  if (rawType === 'idempotency_error' || statusCode === DEPENDENCY_FAILED) return 'unknown';
  if (statusCode === 400 && code === 'rate_limit') return 'not_sent';
  const kind = faultKindOf(statusCode);
  return kind === 'rejected' && headers?.['stripe-should-retry'] === 'true' ? 'unknown' : kind;
}

function misconfigurationOf({
  statusCode,
  code = '',
  message = '',
}: StripeFailure): Misconfiguration | undefined {
  if (statusCode === 401) return 'credentials';
  const mendable = statusCode === 403 || ACCOUNT_CODES.has(code) || ACCOUNT_WORDS.test(message);
  return mendable ? 'configuration' : undefined;
}

function declineIn(error: StripeFailure): Decline | undefined {
  if (DEAD_METHOD_WORDS.test(error.message ?? '')) return deadMethod(wordsOf(error));
  return error.rawType === 'card_error' || error.code?.includes('_mandate_') ? declineOf(error) : undefined;
}
