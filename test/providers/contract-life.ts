import { eventually } from '../support/wait';
import { failureOf, testIf } from './support/cases';

// The part of the provider contract that is about accounts and saved methods, not one payment.

const PURCHASE = {
  businessName: 'Acme Tools',
  description: 'Team plan',
  orderId: 'order-77',
  invoiceNumber: 'INV-0042',
  subscription: 'sub_abcdefghijklmnopqrst',
  metadata: { campaign: 'spring' },
};

/** For an optional operation, which only a connection shows. */
function testWith(merchant, operation, title, body) {
  return merchant.lacks.includes(operation)
    ? test(`it has no ${operation}`, () => expect(merchant.psp[operation]).toBeUndefined())
    : test(title, body);
}

export function accountCases(merchant) {
  test.each(['credentials', 'configuration'])(
    'refused %s are blamed on the account, and the same payment is paid once that is mended',
    async (what) => {
      const payment = await merchant.renewal('succeed');
      await merchant.refuse(what);
      for (let tries = 0; tries < 2; tries++) {
        expect(await failureOf(merchant.create(payment))).toMatchObject({
          kind: 'rejected',
          details: { misconfigured: what },
        });
      }
      expect(await merchant.statuses(payment)).not.toContain('succeeded');

      await merchant.refuse(null);
      await merchant.pay(payment);
      expect((await merchant.statuses(payment)).filter((status) => status === 'succeeded')).toHaveLength(1);
    },
  );

  test('no probe fails on a sound account, and one does with refused credentials', async () => {
    const { amount, currency } = merchant;
    const verdicts = () =>
      Promise.all(
        merchant.psp.probes.map((probe) =>
          probe.run({ amount, currency }, merchant.call()).then(
            ({ verdict }) => verdict,
            () => 'failed',
          ),
        ),
      );
    expect(await verdicts()).not.toContain('failed');
    await merchant.refuse('credentials');
    expect(await verdicts()).toContain('failed');
  });

  testWith(merchant, 'listActivity', 'a payment is listed under our reference', async () => {
    const since = new Date(Date.now() - 2000);
    const payment = await merchant.renewal('succeed', { purchase: PURCHASE });
    await merchant.pay(payment);
    const listed = [];
    for (let cursor, more = true; more; more = Boolean(cursor)) {
      const page = await merchant.psp.listActivity({ since, cursor }, merchant.call());
      listed.push(...page.activity);
      cursor = page.next;
    }
    const { reference, ref, amount, currency } = payment;
    expect(listed.filter((each) => each.reference === reference)).toMatchObject([
      { kind: 'payment', ref, amount, currency },
    ]);
  });
}

export function purchaseCases(merchant, can) {
  test('a renewal says what it is for, beside our reference', async () => {
    const payment = await merchant.renewal('succeed', { purchase: PURCHASE });
    await merchant.pay(payment);
    const [{ reference, description, metadata }] = await merchant.charges(payment);
    expect(reference).toBe(payment.reference);
    for (const part of ['Team plan', 'order-77', 'INV-0042'])
      expect(JSON.stringify({ description, metadata })).toContain(part);
  });

  test('the longest and oddest words that the API takes stop no renewal', async () => {
    const odd = (length) => '€ <b>"😀"</b> & \\ \n'.repeat(length).slice(0, length).toWellFormed();
    const pairs = Array.from({ length: 49 }, (_, index) => [`${index}[key]`.padEnd(40, 'é'), odd(500)]);
    const metadata = { ...Object.fromEntries(pairs), perennial_reference: 'not ours' };
    const purchase = {
      ...PURCHASE,
      businessName: odd(255),
      description: odd(255),
      orderId: odd(255),
      metadata,
    };
    const payment = await merchant.renewal('succeed', { purchase });
    await merchant.pay(payment);
    expect(await merchant.charges(payment)).toMatchObject([{ reference: payment.reference }]);
  });

  testIf(
    can.collect.includes('hosted') && !merchant.lacks.includes('customers'),
    'two methods of one customer belong to one customer there',
    async () => {
      const payer = merchant.rememberedPayer();
      const customers = [];
      for (let methods = 0; methods < 2; methods++) {
        const payment = await merchant.payment(undefined, { payer, save: true, sequence: 1 });
        await merchant.pay(payment);
        const { data } = await merchant.control('/charges');
        customers.push(data.findLast(({ reference }) => reference === payment.reference).customer);
      }
      expect(customers).toEqual([expect.any(String), customers[0]]);
    },
  );
}

export function methodCases(merchant) {
  const onCard = ({ card }, action, body = {}) =>
    merchant.control(`/cards/${encodeURIComponent(card)}/${action}`, body);

  test('a renewal on a dead token is a hard decline, about the card', async () => {
    const payment = await merchant.renewal('succeed');
    await onCard(payment, 'detach');
    const { decline } = await merchant.pay(payment, 'declined');
    expect([decline.kind, decline.about]).toEqual(['hard', undefined]);
  });

  test('a decline for the currency is not one that ends the card', async () => {
    const { decline } = await merchant.pay(
      await merchant.renewal('decline:currency_not_supported'),
      'declined',
    );
    expect(decline.kind === 'hard' ? decline.about : 'currency').toBe('currency');
  });

  test('a token that it gave has a good form, and one with a space in it has not', async () => {
    expect(merchant.provider.refusesToken(await merchant.card('succeed'))).toBeUndefined();
    expect(merchant.provider.refusesToken('4242 secret')).toEqual(expect.not.stringContaining('secret'));
    expect(merchant.provider.refusesToken('4242 secret')).toBeDefined();
  });

  testWith(
    merchant,
    'removeMethod',
    'a method is removed however often we ask, and is then gone',
    async () => {
      const { card, method } = await merchant.renewal('succeed');
      const { psp } = merchant;
      expect(await psp.readMethod(method, merchant.call())).toMatchObject({
        method: { token: method.token },
      });
      await psp.removeMethod(method, merchant.call());
      await psp.removeMethod(method, merchant.call());
      expect(await psp.readMethod(method, merchant.call())).toEqual({ kind: 'gone' });
      expect(await merchant.control(`/cards/${encodeURIComponent(card)}`)).toMatchObject({
        gone: 'detached',
      });
    },
  );

  testWith(merchant, 'readMethod', 'refused credentials do not make a method look gone', async () => {
    const { method } = await merchant.renewal('succeed');
    await merchant.refuse('credentials');
    expect(await failureOf(merchant.psp.readMethod(method, merchant.call()))).toMatchObject({
      details: { misconfigured: 'credentials' },
    });
  });

  testIf(
    !merchant.lacks.includes('methodNotices'),
    'a method that is ended at the provider gives a notice',
    async () => {
      const payment = await merchant.renewal('succeed');
      await merchant.pay(payment);
      await onCard(payment, 'detach');
      const isOurs = ({ method }) => method && payment.method.token.endsWith(method.token);
      await eventually(
        () => {
          const notice = merchant.webhooks.flatMap(({ notices }) => notices).find(isOurs);
          expect(['detached', 'disabled']).toContain(notice?.method.change);
        },
        { timeout: 10_000 },
      );
    },
  );
}
