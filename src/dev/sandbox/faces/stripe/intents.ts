import { z } from 'zod';
import type { Reply } from '../../replies';
import { checkAmount, checkCharge } from './amounts';
import {
  errorReply,
  existing,
  flag,
  integer,
  invalid,
  isPublishable,
  listOf,
  metadata,
  ok,
  ownedBy,
  pageFields,
  parse,
} from './api';
import type { AddEndpoint, ApiRequest } from './api';
import { attempt, cancelIntent, createIntent, updateIntent } from './lifecycle';
import { failureOf, presentIntent, statusOf } from './objects';
import { isSetup, type IntentDraft, type IntentRecord, type Records } from './records';

const credentialUsage = z.enum(['recurring', 'unscheduled', 'installment']).optional();
export const methodOptions = z.strictObject({
  card: z.strictObject({
    request_three_d_secure: z.enum(['automatic', 'any', 'challenge']).default('automatic'),
    setup_credential_usage: credentialUsage,
    stored_credential_usage: credentialUsage,
  }),
});
export const asksForChallenge = (options: z.infer<typeof methodOptions> | undefined): boolean =>
  (options?.card.request_three_d_secure ?? 'automatic') !== 'automatic';

export const chargingFields = {
  capture_method: z.enum(['automatic', 'automatic_async', 'manual']).default('automatic_async'),
  setup_future_usage: z.enum(['off_session', 'on_session']).optional(),
};

const confirmSchema = z
  .strictObject({ payment_method: z.string(), return_url: z.url(), off_session: flag, use_stripe_sdk: flag })
  .partial();

const frontEndSchema = confirmSchema.extend({ client_secret: z.string().optional() });

const createSchema = confirmSchema.extend({
  confirm: flag.default(false),
  customer: z.string().optional(),
  description: z.string().optional(),
  allowed_payment_method_types: z.array(z.string()).optional(),
  automatic_payment_methods: z.looseObject({ enabled: flag }).optional(),
  payment_method_options: methodOptions.optional(),
  metadata,
});
const paymentSchema = createSchema.extend({
  amount: integer,
  currency: z.string().toLowerCase(),
  ...chargingFields,
});
const setupSchema = createSchema
  .omit({ off_session: true })
  .extend({ usage: z.enum(['off_session', 'on_session']).optional() });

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
    const { customer, ...page } = parse(
      z.strictObject({ ...pageFields, customer: z.string().optional() }),
      params,
    );
    const intents = this.records
      .intentsOfAccount(account)
      .filter((intent) => this.isOfKind(intent) && (!customer || intent.customer === customer));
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
    const params = parse(frontEndSchema, request.params);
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
    const draft = { ...terms, account, customer, method, challenge, metadata: params.metadata };
    if (customer) existing(records.customers.get(customer), 'customer', 'customer');
    if (method || params.confirm) this.checkMethod(draft, method);
    if (params.confirm) {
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
    return this.checkMethod(intent, params.payment_method ?? intent.method);
  }

  private checkMethod({ customer }: IntentDraft, id: string | undefined): string {
    if (!id) throw invalid(`${this.kind}_unexpected_state`, 'There is no payment method to confirm with');
    const method = existing(this.records.methods.get(id), 'PaymentMethod', 'payment_method');
    if (!method.customer || method.customer === customer) return id;
    throw invalid(
      'parameter_invalid',
      'The PaymentMethod belongs to a customer that is not given',
      'payment_method',
    );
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
