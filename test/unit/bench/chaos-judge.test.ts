import { judge } from '../../../bench/chaos/judge';

const CLEAN = { charged_twice: [], periods_missed: [], requests_lost: [], differences: [] };

/** A subscriber who renewed and a buyer who was partly refunded, on which everyone agrees. */
function soundRun() {
  const expects = (what, amount, refunded = 0) => ({ what, amount, charged: 'must', refunded });
  const charge = (reference, psp_token, amount_captured, amount_refunded = 0) => ({
    reference,
    psp_token,
    amount_captured,
    amount_refunded,
  });
  const subscriber = {
    name: 'subscriber',
    card: 'card_a',
    expected: [expects('first period', 60), expects('renewal', 900)],
    subscription: { id: 'sub_a', ends: 'active' },
  };
  const buyer = { name: 'buyer', card: 'card_b', expected: [expects('payment', 500, 100)] };
  const ledger = [
    charge('pay_first', 'card_a', 60),
    charge('pay_declined', 'card_a', 0),
    charge('pay_renewal', 'card_a', 900),
    charge('pay_once', 'card_b', 500, 100),
  ];
  const payments = ledger.map((line) => ({ ...line, id: line.reference }));
  const subscriptions = [{ id: 'sub_a', status: 'active', cancel_at_period_end: false }];
  const verdict = () => judge([subscriber, buyer], ledger, { payments, subscriptions });
  return { subscriber, buyer, ledger, payments, subscriptions, verdict };
}

let run;
beforeEach(() => void (run = soundRun()));

describe("the crash test's judge", () => {
  test('finds nothing in a sound run', () => {
    expect(run.verdict()).toEqual(CLEAN);
  });

  test('finds a period charged twice, even if our books show both charges', () => {
    run.ledger.push({ ...run.ledger[2], reference: 'pay_again' });
    run.payments.push({ ...run.payments[2], id: 'pay_again' });
    expect(run.verdict()).toEqual({
      ...CLEAN,
      charged_twice: ['subscriber: the renewal of sub_a was charged 2 times'],
    });
  });

  test('finds a missed period, even if our books know nothing of it', () => {
    run.ledger.splice(2, 1);
    run.payments.splice(2, 1);
    expect(run.verdict()).toEqual({
      ...CLEAN,
      periods_missed: ['subscriber: the renewal of sub_a was never charged'],
    });
  });

  test('finds a refund that was acknowledged and not made, and one made twice', () => {
    run.ledger[3].amount_refunded = run.payments[3].amount_refunded = 0;
    expect(run.verdict()).toEqual({ ...CLEAN, requests_lost: [expect.stringContaining('had 0 refunded')] });
    run.ledger[3].amount_refunded = run.payments[3].amount_refunded = 200;
    expect(run.verdict()).toEqual({ ...CLEAN, differences: [expect.stringContaining('had 200 refunded')] });
  });

  test('finds a cancellation that did not hold', () => {
    run.subscriber.subscription.ends = 'canceled';
    run.subscriber.expected[1].charged = 'must_not';
    expect(run.verdict().requests_lost).toEqual([
      'subscriber: the renewal of sub_a was charged after a cancellation',
      'subscriber: sub_a should be canceled, and is active',
    ]);
  });

  test('lets a renewal that raced with a cancellation be charged once at most', () => {
    run.subscriber.expected[1].charged = 'may';
    expect(run.verdict()).toEqual(CLEAN);
    run.ledger.push(run.ledger[2]);
    expect(run.verdict().charged_twice).toHaveLength(1);
  });

  test('finds a subscription that vanished, and a client who got no answer', () => {
    run.subscriptions.pop();
    run.buyer.failure = 'got no answer';
    expect(run.verdict().requests_lost).toEqual([
      'subscriber: sub_a should be active, and is missing',
      'buyer: got no answer',
    ]);
  });

  test('finds errors in our books that cancel out in the totals', () => {
    run.payments[0].amount_captured += 1;
    run.payments[2].amount_captured -= 1;
    expect(run.verdict().differences).toEqual([
      'pay_first: amount_captured is 61 in our books and 60 in the ledger',
      'pay_renewal: amount_captured is 899 in our books and 900 in the ledger',
    ]);
  });

  test('finds charges that nobody asked for', () => {
    run.ledger.push({ ...run.ledger[0], amount_captured: 7 }, { ...run.ledger[0], psp_token: 'card_c' });
    expect(run.verdict().differences).toEqual(
      expect.arrayContaining([
        'subscriber: 7 was charged, which nobody asked for',
        "The card card_c was charged, and is no client's",
      ]),
    );
  });
});
