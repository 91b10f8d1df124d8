import { z } from 'zod';
import type { Reply } from '../../replies';
import { checkAmount, checkCharge } from './amounts';
import {
  checkEnabled,
  createdField,
  errorReply,
  existing,
  integer,
  invalid,
  isPublishable,
  listOf,
  ok,
  ownedBy,
  pageFields,
  parse,
} from './api';
import type { AddEndpoint, ApiRequest } from './api';
import { checkCustomer } from './customers';
import {
  asksForChallenge,
  frontEndSchema,
  paymentSchema,
  setupSchema,
  type confirmSchema,
  type createSchema,
} from './intent-params';
import { attempt, cancelIntent, createIntent, updateIntent } from './lifecycle';
import { failureOf, presentIntent, statusOf } from './objects';
import { isSetup, type IntentDraft, type IntentRecord, type Records } from './records';
import { eligibleTypes, refuseIfDetached, typeOf } from './saved';

const UNPAID = ['requires_payment_method', 'requires_confirmation', 'requires_action'];

class IntentEndpoints {
  constructor(
    private readonly records: Records,
    private readonly kind: 'payment_intent' | 'setup_intent',
  ) {}

  createPayment(request: ApiRequest) {
    const params = parse(paymentSchema, request.params);
    const { amount, currency, capture_method: captureMethod, setup_future_usage: usage } = params;
    checkCharge(params);
    if (usage && (params.off_session || params.payment_method_options?.card.stored_credential_usage)) {
      throw invalid(
        'parameter_invalid',
        'An off-session payment cannot set up future usage',
        'setup_future_usage',
      );
    }
    return this.create(request, params, { amount, currency, captureMethod, saves: usage !== undefined });
  }

  createSetup(request: ApiRequest) {
    const terms = { amount: 0, currency: 'usd', captureMethod: 'automatic', saves: true };
    return this.create(request, parse(setupSchema, request.params), terms);
  }

  retrieve(request: ApiRequest) {
    return ok(presentIntent(this.records, this.find(request), request.expand));
  }

  list({ account, params }: ApiRequest) {
    const { customer, created, ...page } = parse(
      z.strictObject({ ...pageFields, created: createdField, customer: z.string().optional() }),
      params,
    );
    const intents = this.records
      .intentsOfAccount(account)
      .filter(
        (intent) =>
          this.isOfKind(intent) &&
          intent.created >= created.gte &&
          (!customer || intent.customer === customer),
      );
    return ok(
      listOf(
        intents,
        page,
        ({ id }) => id,
        (intent) => presentIntent(this.records, intent),
      ),
    );
  }

  confirm(request: ApiRequest) {
    const intent = this.find(request);
    // Stripe.js shows the mandate, and sends the customer's consent.
    const consent = isPublishable(request.account) ? { mandate_data: {} } : {};
    const params = { ...consent, ...parse(frontEndSchema, request.params) };
    const method = this.methodToConfirm(intent, params);
    return this.withFaults(intent, method, () => this.confirmNow(intent, params, request.expand));
  }

  capture(request: ApiRequest) {
    const intent = this.find(request);
    const { ledger } = this.records;
    const schema = z.strictObject({
      amount_to_capture: integer.pipe(z.int().max(intent.amount)).default(intent.amount),
    });
    const { amount_to_capture: amount } = parse(schema, request.params);
    checkAmount({ ...intent, amount }, 'amount_to_capture');
    this.demandStatus(intent, ['requires_capture']);
    return this.withFaults(intent, intent.method, () => {
      this.demandStatus(intent, ['requires_capture']);
      ledger.capture(existing(ledger.find(intent.id), 'charge'), amount);
      return this.retrieve(request);
    });
  }

  cancel(request: ApiRequest) {
    const intent = this.find(request);
    const params = parse(z.strictObject({ cancellation_reason: z.string().optional() }), request.params);
    this.demandStatus(intent, intent.session ? ['requires_capture'] : [...UNPAID, 'requires_capture']);
    cancelIntent(this.records, intent, params.cancellation_reason ?? null);
    return this.retrieve(request);
  }

  private create(
    { account, expand }: ApiRequest,
    params: z.infer<typeof createSchema>,
    terms: Pick<IntentDraft, 'amount' | 'currency' | 'captureMethod' | 'saves'>,
  ) {
    const { records } = this;
    const { customer, payment_method: method } = params;
    const challenge = asksForChallenge(params.payment_method_options);
    const currency = this.kind === 'payment_intent' ? terms.currency : undefined;
    const types = eligibleTypes(params.allowed_payment_method_types, { ...terms, currency });
    const { metadata, description } = params;
    const draft = { ...terms, account, customer, method, challenge, types, metadata, description };
    checkEnabled(records, account);
    checkCustomer(records, customer);
    if (method || params.confirm) this.checkMethod(draft, method);
    if (params.confirm) {
      this.checkMandate(draft, method, params);
      return this.withFaults(draft, method, () =>
        this.confirmNow(createIntent(records, draft), params, expand),
      );
    }
    const early = (['off_session', 'return_url'] as const).find((param) => params[param] !== undefined);
    if (early) throw invalid('parameter_invalid', `${early} needs confirm=true`, early);
    return ok(presentIntent(records, createIntent(records, draft), expand));
  }

  /** Checks afresh, because the request may have been held up while another overtook it. */
  private confirmNow(intent: IntentRecord, params: z.infer<typeof confirmSchema>, expand: string[]): Reply {
    const { records } = this;
    const method = this.methodToConfirm(intent, params);
    updateIntent(records, intent, { returnUrl: params.use_stripe_sdk ? undefined : params.return_url });
    attempt(records, intent, method, params.off_session ? 'mit' : 'cit');
    const failure = failureOf(records, intent);
    if (!failure) return ok(presentIntent(records, intent, expand));
    return errorReply(402, { ...failure, [this.kind]: presentIntent(records, intent) });
  }

  private methodToConfirm(intent: IntentRecord, params: z.infer<typeof confirmSchema>): string {
    this.demandStatus(intent, UNPAID);
    checkEnabled(this.records, intent.account);
    const method = this.checkMethod(intent, params.payment_method ?? intent.method);
    this.checkMandate(intent, method, params);
    return method;
  }

  private checkMethod({ customer, types }: IntentDraft, id: string | undefined): string {
    if (!id) throw invalid(`${this.kind}_unexpected_state`, 'There is no payment method to confirm with');
    const method = existing(this.records.methods.get(id), 'PaymentMethod', 'payment_method');
    refuseIfDetached(this.records, id);
    if (types && !types.includes(typeOf(this.records, id))) {
      throw invalid(
        'payment_intent_incompatible_payment_method',
        'Its type is not allowed',
        'payment_method',
      );
    }
    if (!method.customer || method.customer === customer) return id;
    throw invalid(
      undefined,
      'The PaymentMethod does not belong to the Customer you supplied.',
      'payment_method',
    );
  }

  private checkMandate({ saves }: IntentDraft, id = '', params: z.infer<typeof confirmSchema>): void {
    if (typeOf(this.records, id) !== 'sepa_debit' || params.mandate_data) return;
    if (saves)
      throw invalid('parameter_missing', 'To save a sepa_debit, mandate_data is required.', 'mandate_data');
    if (this.records.methods.get(id)?.mandate === 'active') return;
    throw invalid(undefined, 'This PaymentIntent requires a mandate, but no existing mandate was found.');
  }

  private demandStatus(intent: IntentRecord, allowed: string[]): void {
    const status = statusOf(this.records, intent);
    if (!allowed.includes(status)) throw invalid(`${this.kind}_unexpected_state`, `Its status is ${status}`);
  }

  private withFaults(intent: IntentDraft, method: string | undefined, act: () => Reply) {
    return isSetup(intent) ? act() : this.records.movingMoney(method, act);
  }

  private isOfKind(intent: IntentRecord): boolean {
    return isSetup(intent) === (this.kind === 'setup_intent');
  }

  /** A front end, with its publishable key, shows the client secret instead of owning the intent. */
  private find({ account, id, params }: ApiRequest): IntentRecord {
    const intent = this.records.intents.get(id);
    const allowed = isPublishable(account)
      ? intent?.secret === params.client_secret
      : ownedBy(account, intent);
    return existing(intent && allowed && this.isOfKind(intent) ? intent : undefined, this.kind);
  }
}

export function addIntentEndpoints(add: AddEndpoint, records: Records): void {
  const payments = new IntentEndpoints(records, 'payment_intent');
  const setups = new IntentEndpoints(records, 'setup_intent');
  add('post', '/payment_intents', (request) => payments.createPayment(request));
  add('post', '/payment_intents/:id/capture', (request) => payments.capture(request));
  add('post', '/setup_intents', (request) => setups.createSetup(request));
  for (const [path, endpoints] of Object.entries({
    '/payment_intents': payments,
    '/setup_intents': setups,
  })) {
    add('get', path, (request) => endpoints.list(request));
    add('get', `${path}/:id`, (request) => endpoints.retrieve(request), { publishable: true });
    add('post', `${path}/:id/confirm`, (request) => endpoints.confirm(request), { publishable: true });
    add('post', `${path}/:id/cancel`, (request) => endpoints.cancel(request));
  }
}
