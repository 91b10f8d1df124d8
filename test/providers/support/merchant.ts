import { randomText } from '../../../src/dev/sandbox/ids';
import { startSandbox } from '../../../src/dev/sandbox/server';
import { eventually } from '../../support/wait';
import { control, listen, postForm } from './http';

const newId = (prefix) => `${prefix}_${randomText(20, 'abcdefghijklmnopqrstuvwxyz234567')}`;
const soon = (check) => eventually(check, { timeout: 10_000 });
const unescape = (html) =>
  html.replace(/&#x(\w+);/g, (_, code) => String.fromCharCode(parseInt(code, 16))).replaceAll('&amp;', '&');

/** Where a sandbox page sends the browser, by redirect or by a form that posts itself. */
async function destinationOf(response) {
  const html = await response.text();
  const url = response.headers.get('location') ?? unescape(/ action="([^"]+)"/.exec(html)?.[1] ?? '');
  const fields = [...html.matchAll(/type="hidden" name="([^"]+)" value="([^"]*)"/g)];
  return {
    url,
    form: Object.fromEntries(fields.map(([, name, value]) => [unescape(name), unescape(value)])),
  };
}

/** What a provider has no means of. The contract asks all the rest of it. */
const LACKS = {
  adyen: ['listActivity'],
  mollie: ['methodNotices'],
  trustpayments: ['customers', 'methodNotices', 'readMethod', 'removeMethod'],
};

/** Drives one adapter by the rules that the port sets for its caller, against a sandbox of its own. */
export class Merchant {
  payer = this.newPayer();
  /** Every webhook that came, each with the `notices` that it gave. */
  webhooks = [];

  constructor(provider, { currency = 'EUR', amount = 2000 } = {}) {
    Object.assign(this, { provider, currency, amount, lacks: LACKS[provider.name] ?? [] });
  }

  newPayer() {
    return { id: newId('cus'), email: 'payer@example.com', name: 'Test Payer', phone: '+15555550100' };
  }

  /** One whose id at the provider is kept, as the core keeps it. */
  rememberedPayer() {
    const payer = this.newPayer();
    payer.keepRef = async (ref, gone) => (payer.ref = payer.ref === gone ? ref : (payer.ref ?? ref));
    return payer;
  }

  async start() {
    this.sandbox = await startSandbox({ port: 0, smtpPort: 0 });
    this.site = await listen((request) => (request.path === '/webhook' ? this.receive(request) : {}));
    const webhookUrl = `${this.site.url}/webhook`;
    const account = await this.control('/accounts', {
      provider: this.provider.name,
      webhook_url: webhookUrl,
    });
    this.credentials = account.credentials;
    const credentials = this.provider.credentials.parse(account.credentials);
    this.connection = { credentials, webhookUrl, baseUrl: `${this.sandbox.url}/${this.provider.name}` };
    this.psp = this.connect();
  }

  async stop() {
    await this.sandbox.close();
    await this.site.close();
  }

  async reset() {
    await this.control('/faults', undefined, 'DELETE');
    await this.control('/webhooks', { mode: 'normal' });
    await this.control('/refunds', { mode: 'normal' });
    await this.refuse(null);
  }

  /** Has the provider refuse the account's `credentials` or `configuration`. Null mends it. */
  refuse(refuses) {
    return this.control('/accounts/refuse', {
      provider: this.provider.name,
      credentials: this.credentials,
      refuses,
    });
  }

  connect(changes = {}) {
    return this.provider.connect({ ...this.connection, ...changes });
  }

  control(path, body, method) {
    return control(this.sandbox, path, body, method);
  }

  call(payment) {
    return {
      deadline: Date.now() + 10_000,
      checkpoint: async (progress) => void this.note(payment, progress),
    };
  }

  async receive({ body, headers, query }) {
    try {
      const notices = await this.psp.verifyWebhook({ body, headers, query }, this.call());
      this.webhooks.push({ body, headers, query, notices });
      return { body: this.psp.webhookReply };
    } catch {
      return { status: 400 };
    }
  }

  async card(behavior) {
    return (await this.control('/cards', { provider: this.provider.name, behavior })).psp_token;
  }

  /** A CIT that has not been sent. Without a behavior it has no method. `card` is the sandbox's token. */
  async payment(behavior, fields = {}) {
    const card = behavior && (await this.card(behavior));
    return {
      card,
      reference: newId('pay'),
      amount: this.amount,
      currency: this.currency,
      mode: 'cit',
      capture: true,
      save: false,
      payer: this.payer,
      method: card && (await this.psp.adoptMethod(card, fields.payer ?? this.payer, this.call())),
      collect: 'hosted',
      returnUrl: `${this.site.url}/return`,
      continueUrl: `${this.site.url}/continue`,
      createdAt: new Date(),
      sends: 0,
      state: {},
      refundIds: [],
      ...fields,
    };
  }

  renewal(behavior, fields = {}) {
    return this.payment(behavior, { mode: 'mit', sequence: 2, ...fields });
  }

  /** The renewal that follows a payment which saved its method. */
  renewalAfter({ card, method, saved }) {
    const state = { ...method?.state, ...saved?.state };
    return this.renewal(undefined, { card, method: { ...method, ...saved, state } });
  }

  note(payment, report) {
    payment.ref = report.ref ?? payment.ref;
    payment.state = { ...payment.state, ...report.state };
    payment.saved = report.method ?? payment.saved;
    payment.nextAction = report.nextAction ?? payment.nextAction;
    payment.threeDsOutcome = report.threeDs ?? payment.threeDsOutcome;
    return report;
  }

  noticesAbout({ reference, ref, refundIds }) {
    const ours = [reference, ...refundIds];
    const notices = this.webhooks.flatMap((webhook) => webhook.notices);
    return notices.filter((notice) => ours.includes(notice.reference) || (ref && notice.ref === ref));
  }

  /** The payment as the port shows it to an adapter. */
  view(payment) {
    const notices = this.noticesAbout(payment).flatMap(({ data }) => (data ? [data] : []));
    return { ...payment, notices };
  }

  /** Calls an operation on a payment, and keeps what the report adds. */
  async ask(operation, payment, ...details) {
    return this.note(payment, await this.psp[operation](this.view(payment), ...details, this.call(payment)));
  }

  async create(payment, psp = this.psp) {
    const earlierSendsRefused = payment.sends === (payment.refusedSends ?? 0);
    payment.sends += 1;
    try {
      return this.note(
        payment,
        await psp.create({ ...this.view(payment), earlierSendsRefused }, this.call(payment)),
      );
    } catch (error) {
      if (earlierSendsRefused && ['rejected', 'not_sent'].includes(error.kind))
        payment.refusedSends = payment.sends;
      throw error;
    }
  }

  /** Asks for the status until it matches, going on when the customer has approved. */
  reaches(payment, expected) {
    return soon(async () => {
      const status = await this.ask('status', payment);
      const report = status.kind === 'approved' ? await this.ask('continue', payment, {}) : status;
      expect(report).toMatchObject(expected);
      return report;
    });
  }

  /** Answers the sandbox's pages until they let the browser go. Gives the address where it ends. */
  async visit(payment, answer = { result: 'approve' }, url = payment.nextAction.url) {
    const { url: next, form } = await destinationOf(await postForm(url, answer));
    if (next.startsWith(this.sandbox.url) && next !== url && answer.result === 'approve') {
      return this.visit(payment, answer, next);
    }
    if (next.startsWith(payment.continueUrl)) {
      await this.ask('continue', payment, { ...Object.fromEntries(new URL(next).searchParams), ...form });
    }
    return next;
  }

  /** Sends the payment, approves whatever the customer is asked, and waits for `kind`. */
  async pay(payment, kind = 'succeeded') {
    const report = await this.create(payment);
    if (report.nextAction?.url) await this.visit(payment);
    return report.kind === kind ? report : this.reaches(payment, { kind });
  }

  async paid(fields) {
    const payment = await this.payment('succeed', fields);
    await this.pay(payment, payment.capture ? 'succeeded' : 'authorized');
    return payment;
  }

  /** Follows up a fault until the payment is paid. It is sent again when resumable, or absent and `mayResend`. */
  recover(payment, { mayResend }) {
    return soon(async () => {
      let report = await this.ask('status', payment);
      if (report.kind === 'approved') report = await this.ask('continue', payment, {});
      if (report.kind === 'resumable' || (report.kind === 'absent' && mayResend))
        report = await this.create(payment);
      expect(report.kind).toBe('succeeded');
      return report;
    });
  }

  newRefund(payment, amount) {
    const refund = {
      reference: newId('re'),
      amount,
      currency: payment.currency,
      createdAt: new Date(),
      sends: 0,
    };
    payment.refundIds.push(refund.reference);
    return refund;
  }

  /** Sends a refund, waiting for as long as the provider says that it is too early. */
  async refund(payment, refund) {
    const outcome = await soon(async () => {
      refund.sends += 1;
      const outcome = await this.psp.refund(this.view(payment), refund, this.call()).catch((error) => error);
      expect(outcome.details?.code).not.toBe('not_ready');
      return outcome;
    });
    if (outcome instanceof Error) throw outcome;
    refund.ref = outcome.ref;
    return outcome;
  }

  refundReaches(payment, refund, kind) {
    return soon(async () => {
      const report = await this.psp.refundStatus(this.view(payment), refund, this.call());
      expect(report.kind).toBe(kind);
      return report;
    });
  }

  /** What the ledger holds for the payment's card. */
  async charges({ card }) {
    return (await this.control(`/charges?psp_token=${encodeURIComponent(card)}`)).data;
  }

  async statuses(payment) {
    return (await this.charges(payment)).map(({ status }) => status);
  }

  /** Does something to the payment's charge at the provider: settle, refund, dispute, reverse, bounce or expire. */
  async atProvider(payment, action, body = {}) {
    const charge = (await this.charges(payment)).at(-1);
    return this.control(`/charges/${charge.psp_ref}/${action}`, body);
  }

  /** Waits until every webhook so far has been taken. */
  quiet() {
    return soon(async () => expect((await this.control('/webhooks')).pending).toBe(0));
  }
}

/** A merchant for the enclosing `describe`, with the sandbox set back to normal after each test. */
export function useMerchant(provider, options) {
  const merchant = new Merchant(provider, options);
  beforeAll(() => merchant.start());
  afterEach(() => merchant.reset());
  afterAll(() => merchant.stop());
  return merchant;
}
