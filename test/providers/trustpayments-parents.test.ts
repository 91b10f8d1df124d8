import { MINUTE } from '../../src/domain/time';
import { trustpayments } from '../../src/providers/psp/trustpayments';
import { send } from '../../src/providers/transport/http';
import { withServer } from './support/http';
import { useMerchant } from './support/merchant';

const merchant = useMerchant(trustpayments, { currency: 'GBP', amount: 1040 });
const purchase = {
  businessName: 'Acme',
  description: 'Team',
  orderId: 'A-1',
  subscription: 'sub_1',
  metadata: { seat: '7' },
};

/** Another site at the same sandbox. */
async function siteWith(changes) {
  const credentials = { ...merchant.credentials, ...changes };
  await merchant.control('/accounts', { provider: 'trustpayments', credentials });
  return merchant.connect({ credentials });
}

/** Runs `use` on an account whose every request gets the entry that `answer` gives. */
const scripted = (answer, use) =>
  withServer(
    ({ body }) => {
      const [request] = JSON.parse(body).request;
      return { body: { requestreference: request.requestreference, response: [answer(request)] } };
    },
    (baseUrl) => use(merchant.connect({ baseUrl })),
  );

async function activityOf(psp) {
  const [listed, since] = [[], new Date(Date.now() - MINUTE)];
  let page = {};
  do {
    page = await psp.listActivity({ since, cursor: page.next }, merchant.call());
    listed.push(...page.activity);
  } while (page.next);
  return listed;
}

test('a parent that the site does not know is the account’s fault, and not the card’s', async () => {
  const renewal = await merchant.renewalAfter(
    await merchant.paid({ save: true, threeDs: { preference: 'required' } }),
  );
  const other = await siteWith({ site_reference: 'test_elsewhere', username: 'elsewhere@example.com' });
  await expect(merchant.create(renewal, other)).rejects.toMatchObject({
    details: { code: '20004', misconfigured: 'configuration' },
  });
});

const approved = {
  errorcode: '0',
  requesttypedescription: 'AUTH',
  transactionreference: '1-1-1',
  settlestatus: '1',
};

afterEach(() => jest.restoreAllMocks());

describe('with the customer present', () => {
  test('a European site sends nothing without 3DS, which its bank would decline', async () => {
    const changes = { site_reference: 'test_europe', region: 'eu' };
    const psp = await siteWith(changes);
    const payment = await merchant.payment('succeed');
    expect(await merchant.create(payment, psp)).toMatchObject({ kind: 'needs_action' });
    expect(await merchant.charges(payment)).toEqual([]);
    expect(await merchant.create(await merchant.renewal('succeed'), psp)).toMatchObject({
      kind: 'succeeded',
    });

    const bare = await merchant.payment('succeed');
    await merchant.create(
      bare,
      merchant.connect({ credentials: { ...merchant.credentials, ...changes, region: 'us' } }),
    );
    expect(await merchant.statuses(bare)).toEqual(['requires_action']);
  });

  test('a series on a parent without 3DS begins in the browser, which gives a new parent', async () => {
    const payment = await merchant.payment('succeed', { save: true, sequence: 1 });
    payment.method.state = {};
    expect(await merchant.create(payment)).toMatchObject({ kind: 'needs_action' });
    await merchant.visit(payment);
    expect(payment.saved).toMatchObject({ token: payment.ref, state: { authenticated: true } });
    expect(payment.threeDsOutcome).toMatchObject({
      cryptogram: expect.any(String),
      directoryServerId: expect.any(String),
    });
  });

  test('a direct payment leaves an authenticated parent in its place', async () => {
    const payment = await merchant.paid({ save: true, sequence: 1 });
    expect(payment.nextAction).toBeUndefined();
    expect(payment.saved).toMatchObject({
      token: payment.card,
      state: { authenticated: true, firstPeriod: 1 },
    });
  });

  test('the link names the purchase, and holds no metadata', async () => {
    const { nextAction } = await merchant.create(await merchant.payment(undefined, { purchase }));
    expect(nextAction.url).toContain('customfield1=Team&customfield2=A-1');
    expect(nextAction.url).not.toMatch(/seat|sub_1/);
  });
});

describe('a live site that is still in test mode', () => {
  const notLive = { details: { code: 'test_mode', misconfigured: 'configuration' } };

  test('pays no renewal, and its approval is not found later', async () => {
    const psp = await siteWith({ site_reference: 'live_renewals' });
    const payment = await merchant.renewal('succeed');
    await expect(merchant.create(payment, psp)).rejects.toMatchObject(notLive);
    expect(await psp.status(payment, merchant.call())).toEqual({ kind: 'absent' });
    expect(await activityOf(psp)).toEqual([]);
    expect(await psp.probes[0].run(payment, merchant.call())).toMatchObject({ verdict: 'failed' });
  });

  test('is blamed when the customer comes back', async () => {
    const psp = await siteWith({ site_reference: 'live_pages' });
    const payment = await merchant.payment(undefined);
    await merchant.create(payment, psp);
    await merchant.visit({ ...payment, continueUrl: 'nowhere' });
    await expect(psp.continue(payment, {}, merchant.call(payment))).rejects.toMatchObject(notLive);
    expect(await psp.status(payment, merchant.call())).toMatchObject({ kind: 'needs_method' });
  });
});

describe('a renewal', () => {
  test.each([
    ['banned_card', { kind: 'hard', code: '30002' }],
    ['call_issuer', { kind: 'soft', code: '72000' }],
  ])('declined with %s is %j', async (code, decline) => {
    expect(await merchant.create(await merchant.renewal(`decline:${code}`))).toMatchObject({ decline });
  });

  test('on a dead parent is a hard decline', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.control(`/cards/${payment.card}/disable`, {});
    expect(await merchant.create(payment)).toMatchObject({ decline: { kind: 'hard', code: '20033' } });
  });

  test('on a card that has expired is a hard decline, though it is refused as a bad field', async () => {
    const payment = await merchant.renewal('succeed');
    jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(payment.method.expYear + 1, 0));
    expect(await merchant.create(payment)).toMatchObject({ decline: { kind: 'hard', code: 'expired_card' } });
  });

  test('that was left in doubt under a code stays in doubt', async () => {
    const payment = await merchant.renewal('succeed', { state: { unresolved: '60031' } });
    await expect(merchant.ask('status', payment)).rejects.toMatchObject({ kind: 'unknown' });
  });

  test('says what it is for, and is listed with its owner and its refund', async () => {
    const payment = await merchant.renewal('succeed', { purchase });
    await merchant.pay(payment);
    const refund = merchant.newRefund(payment, 300);
    await merchant.refund(payment, refund);
    expect(await merchant.charges(payment)).toMatchObject([
      {
        reference: payment.reference,
        description: 'Team',
        metadata: { customfield2: 'A-1', customfield5: 'seat=7' },
      },
    ]);
    expect((await activityOf(merchant.psp)).filter(({ ref }) => ref === payment.ref)).toMatchObject([
      {
        kind: 'payment',
        reference: payment.reference,
        payerId: merchant.payer.id,
        subscription: 'sub_1',
        sequence: 2,
      },
      { kind: 'refund', reference: refund.reference, amount: 300 },
    ]);
  });

  test('that is canceled in the portal after it was paid is money taken back', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.pay(payment);
    await merchant.atProvider(payment, 'reverse');
    expect(await merchant.ask('status', payment)).toMatchObject({
      kind: 'succeeded',
      amountCaptured: 1040,
      disputes: [{ status: 'lost', cause: 'reversal', amount: 1040 }],
    });
  });

  test('that is lowered in the portal loses the difference', async () => {
    const payment = await merchant.renewal('succeed', { state: { paid: 1040 } });
    const answer = () => ({
      errorcode: '0',
      found: '1',
      records: [{ ...approved, settlebaseamount: '1000' }],
    });
    const report = await scripted(answer, (psp) => psp.status(payment, merchant.call()));
    expect(report).toMatchObject({ amountCaptured: 1040, disputes: [{ amount: 40 }] });
  });

  test('goes without its custom fields where the site refuses them', async () => {
    const payment = await merchant.renewal('succeed', { purchase });
    const answer = ({ customfield1 }) =>
      customfield1 ? { errorcode: '30000', errordata: ['customfield1'] } : approved;
    expect(await scripted(answer, (psp) => merchant.create(payment, psp))).toMatchObject({
      kind: 'succeeded',
    });
  });
});

test('a list that is cut short is read in smaller spans, with each transaction once', async () => {
  const records = [50, 49, 48, 20, 3].map((secondsAgo) => ({
    ...approved,
    transactionreference: `1-1-${secondsAgo}`,
    baseamount: '100',
    currencyiso3a: 'GBP',
    transactionstartedtimestamp: new Date(Date.now() - secondsAgo * 1000)
      .toISOString()
      .slice(0, 19)
      .replace('T', ' '),
  }));
  function twoAtMost({
    filter: {
      starttimestamp: [start],
      endtimestamp: [end],
    },
  }) {
    const within = records.filter(
      ({ transactionstartedtimestamp: at }) => start.value <= at && at <= end.value,
    );
    return { errorcode: '0', found: String(within.length), records: within.slice(0, 2) };
  }
  const listed = await scripted(twoAtMost, activityOf);
  expect(listed.map(({ ref }) => ref)).toEqual(records.map((record) => record.transactionreference));
});

test("a vault's card is checked as the first of a series, and a decline of it is a decline", async () => {
  const answer = jest.fn(() => ({ ...approved, errorcode: '70000', acquirerresponsecode: '43' }));
  const relay = { card: { number: 'n', expMonth: 'm', expYear: 'y' }, send };
  const storing = scripted(answer, (psp) =>
    psp.storeCard(relay, { reference: 'card_1', currency: 'GBP' }, merchant.call()),
  );
  await expect(storing).rejects.toMatchObject({ details: { decline: { kind: 'hard', networkCode: '43' } } });
  expect(answer.mock.calls).toMatchObject([
    [{ credentialsonfile: '1', subscriptiontype: 'RECURRING', subscriptionnumber: '1' }],
  ]);
});

test('the probes pass, and find a wrong site security password', async () => {
  const verdicts = ({ probes }) =>
    Promise.all(
      probes.map(async ({ run }) => (await run({ amount: 100, currency: 'GBP' }, merchant.call())).verdict),
    );
  expect(await verdicts(merchant.psp)).toEqual(['ok', 'ok', 'ok']);
  const credentials = { ...merchant.credentials, site_security_password: 'wrong' };
  expect(await verdicts(merchant.connect({ credentials }))).toEqual(['ok', 'ok', 'failed']);
});
