import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import { toWire } from './amounts';
import { keyed, type StripeClient, type StripeRequest } from './client';
import type { Intent } from './mapper';
import { confirmParams, isSetup, paymentIntentParams, setupIntentParams } from './params';

const SETUP_EXPANSIONS = { expand: ['payment_method', 'latest_attempt'] };

const expansionsOf = (payment: PspPayment, charge = 'latest_charge') => ({
  expand: payment.save && payment.mode === 'cit' ? [charge, 'payment_method'] : [charge],
});

/**
 * The requests on one payment's intent: a SetupIntent for an amount of zero, else a PaymentIntent.
 * Stripe replays a 500 under its key for a day, so no key is used twice. The intent is the guard
 * instead: whatever is sent, it is paid once and captured once.
 */
export class Intents {
  constructor(
    private readonly client: StripeClient,
    private readonly payment: PspPayment,
    private readonly call: Call,
  ) {}

  /** Moves no money. */
  create(customer: string | undefined): Promise<Intent> {
    const { payment } = this;
    return this.ask(this.keyedFor('create'), ({ setupIntents, paymentIntents }, options) =>
      isSetup(payment)
        ? setupIntents.create(setupIntentParams(payment, customer), options)
        : paymentIntents.create(paymentIntentParams(payment, customer), options),
    );
  }

  confirm(id: string): Promise<Intent> {
    const { payment } = this;
    return this.ask(this.keyedFor('confirm'), ({ setupIntents, paymentIntents }, options) =>
      isSetup(payment)
        ? setupIntents.confirm(id, { ...confirmParams(payment), ...SETUP_EXPANSIONS }, options)
        : paymentIntents.confirm(id, { ...confirmParams(payment), ...expansionsOf(payment) }, options),
    );
  }

  retrieve(id: string): Promise<Intent> {
    return this.ask(this.call, ({ setupIntents, paymentIntents }, options) =>
      isSetup(this.payment)
        ? setupIntents.retrieve(id, SETUP_EXPANSIONS, options)
        : paymentIntents.retrieve(id, expansionsOf(this.payment, 'latest_charge.refunds'), options),
    );
  }

  capture(id: string, amount: number): Promise<Intent> {
    const params = { amount_to_capture: toWire({ ...this.payment, amount }), ...expansionsOf(this.payment) };
    return this.ask(this.call, ({ paymentIntents }, options) => paymentIntents.capture(id, params, options));
  }

  cancel(id: string): Promise<Intent> {
    return this.ask(this.call, ({ setupIntents, paymentIntents }, options) =>
      isSetup(this.payment) ? setupIntents.cancel(id, {}, options) : paymentIntents.cancel(id, {}, options),
    );
  }

  private keyedFor(step: string) {
    return keyed(this.call, `${this.payment.reference}:${step}:${this.payment.sends}`);
  }

  private ask(call: Call, request: StripeRequest<Intent>): Promise<Intent> {
    return this.client.ask(isSetup(this.payment) ? 'setup_intent' : 'payment_intent', call, request);
  }
}
