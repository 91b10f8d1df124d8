import fc from 'fast-check';
import { boundary, canonicalTimeZone, FREQUENCIES, periodAround } from '../../../src/domain/calendar';
import { containsCardNumber, redactCardNumbers } from '../../../src/domain/card-numbers';
import { withSchemeAdvice } from '../../../src/domain/declines';
import { formatMoney } from '../../../src/domain/formatting';
import { DEFAULT_GRACE_HOURS, nextRungAt, reachedSchemeCap } from '../../../src/domain/ladder';
import { fromDecimal, MAX_AMOUNT, prorate, rescale, toDecimal } from '../../../src/domain/money';
import { GIVEN_UP, PAID, PAYMENT_STATUSES, paymentCanMove } from '../../../src/domain/payment-states';
import { prorateChange } from '../../../src/domain/invoicing/proration';
import { meaningOfAbsence } from '../../../src/domain/resending';
import { after, DAY, HOUR, MINUTE, SECOND } from '../../../src/domain/time';
import { KeyRing, newKeyEntry } from '../../../src/platform/keys/key-ring';

const seeded = { seed: 20260301, numRuns: 200 };
const at = (text) => new Date(text);

function prorationOf(facts, terms, now) {
  const past = { tax: { rates: [], status: 'taxable' }, givenBack: () => ({ credited: 0, disputed: 0 }) };
  const { credit, charge } = prorateChange(facts, terms, now, past);
  return { credit, charge };
}

describe('the calendar', () => {
  const daily = (anchor, timeZone) => ({ anchorAt: at(anchor), frequency: 'day', interval: 1, timeZone });

  test('a local time that the clocks skip moves forward, for that day only', () => {
    const schedule = daily('2026-03-07T02:30-05:00', 'America/New_York');
    expect([1, 2].map((n) => boundary(schedule, n))).toEqual([
      at('2026-03-08T03:30-04:00'),
      at('2026-03-09T02:30-04:00'),
    ]);
  });

  test('a local time that comes twice takes the first, unless it is the anchor itself', () => {
    expect(boundary(daily('2026-10-31T01:30-04:00', 'America/New_York'), 1)).toEqual(
      at('2026-11-01T01:30-04:00'),
    );
    expect(boundary(daily('2026-11-01T01:30-05:00', 'America/New_York'), 0)).toEqual(
      at('2026-11-01T01:30-05:00'),
    );
  });

  test('a day that a zone left out makes no empty period', () => {
    const schedule = daily('2011-12-28T12:00-10:00', 'Pacific/Apia');
    expect(periodAround(schedule, at('2011-12-31T12:00+14:00'))).toEqual({
      start: at('2011-12-31T12:00+14:00'),
      end: at('2012-01-01T12:00+14:00'),
    });
  });

  test('periods hold their instant and meet end to end, in any zone', () => {
    const instant = fc.date({ min: at('2000-01-01'), max: at('2060-01-01'), noInvalidDate: true });
    const schedule = fc.record({
      anchorAt: instant,
      frequency: fc.constantFrom(...FREQUENCIES),
      interval: fc.integer({ min: 1, max: 7 }),
      timeZone: fc.constantFrom(
        'UTC',
        'America/Santiago',
        'Australia/Lord_Howe',
        'Asia/Kolkata',
        'Europe/Dublin',
      ),
    });
    fc.assert(
      fc.property(schedule, instant, (schedule, instant) => {
        const { start, end } = periodAround(schedule, instant);
        expect(start <= instant && instant < end).toBe(true);
        expect(periodAround(schedule, end).start).toEqual(end);
      }),
      seeded,
    );
  });

  test.each([
    ['europe/paris', 'Europe/Paris'],
    ['Mars/Olympus', undefined],
    ['+02:00', undefined],
  ])('the zone %s is %s', (name, canonical) => expect(canonicalTimeZone(name)).toBe(canonical));
});

describe('money', () => {
  test('proration rounds half up, and is exact for the largest amounts', () => {
    expect([prorate(1, 1, 2), prorate(1, 49, 100), prorate(MAX_AMOUNT, 31_535_999, 31_536_000)]).toEqual([
      1, 0, 999_999_968_289,
    ]);
  });

  test('decimals go there and back', () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 0, max: MAX_AMOUNT }),
        fc.integer({ min: 0, max: 4 }),
        (amount, exponent) => {
          expect(fromDecimal(toDecimal(amount, exponent), exponent)).toBe(amount);
        },
      ),
      seeded,
    );
  });

  test('a fraction is never rounded away', () => {
    expect([
      fromDecimal('10.005', 2),
      fromDecimal('1e3', 2),
      rescale(1050, 2, 0),
      rescale(1000, 2, 0),
    ]).toEqual([undefined, undefined, undefined, 10]);
    expect(formatMoney({ amount: 1050, currency: 'HUF' }, 'hu')).toMatch(/^10,50/);
  });
});

describe('declines', () => {
  test.each([
    [{ adviceCode: '03' }, { kind: 'hard' }],
    [{ networkCode: '43' }, { kind: 'hard' }],
    [{ networkCode: '1A' }, { kind: 'authentication' }],
    [
      { networkCode: '51', adviceCode: '27' },
      { kind: 'soft', waitHours: 96 },
    ],
  ])('the scheme codes %j make a soft decline %j', (codes, verdict) => {
    expect(withSchemeAdvice({ kind: 'soft', code: 'refused', ...codes })).toMatchObject(verdict);
  });

  test("an issuer's advice delays the next attempt but never brings it forward", () => {
    const failedAt = at('2026-03-01T00:00Z');
    expect([96, 1].map((hours) => nextRungAt(DEFAULT_GRACE_HOURS, 1, failedAt, hours))).toEqual([
      at('2026-03-05T00:00Z'),
      at('2026-03-02T00:00Z'),
    ]);
  });

  test('a card is capped at 15 declines in 30 days', () => {
    const now = at('2026-03-01T00:00Z');
    const everyOtherDay = (count, from) =>
      Array.from({ length: count }, (_, n) => after(now, -(from + 2 * n) * DAY));
    expect(
      [everyOtherDay(14, 0), everyOtherDay(15, 0), everyOtherDay(15, 2)].map((list) =>
        reachedSchemeCap(list, now),
      ),
    ).toEqual([false, true, false]);
  });
});

describe('payments', () => {
  const reachableFrom = (statuses) =>
    PAYMENT_STATUSES.filter((to) => statuses.some((from) => paymentCanMove(from, to)));

  test('a paid payment stays paid, and one given up can only turn out paid', () => {
    expect(reachableFrom(PAID)).toEqual(PAID);
    expect(reachableFrom(GIVEN_UP)).toEqual(['succeeded']);
  });

  test('what we know is never replaced with "unknown"', () => {
    expect(PAYMENT_STATUSES.filter((from) => paymentCanMove(from, 'unknown'))).toEqual(['created']);
  });

  test.each([
    ['no keys, within the lag', 0, 300, MINUTE, 'too_early_to_tell'],
    ['no keys, past the lag', 0, 300, 6 * MINUTE, 'never_arrived'],
    ['a live key, before a webhook could come', 3600, null, SECOND, 'too_early_to_tell'],
    ['a live key', 3600, null, MINUTE, 'same_key_is_safe'],
    ['a key about to expire, and no lookup', 3600, null, HOUR - MINUTE, 'cannot_tell'],
  ])('absence with %s', (_, idempotencySeconds, lookupLagSeconds, elapsed, meaning) => {
    const sent = at('2026-03-01T00:00Z');
    expect(
      meaningOfAbsence(
        { firstSentAt: sent, sentUntil: sent },
        { idempotencySeconds, lookupLagSeconds },
        after(sent, elapsed),
      ),
    ).toBe(meaning);
  });
});

describe('card numbers', () => {
  test.each([
    '4242424242424242',
    'card4242-4242-4242-4242.',
    '4242 4242 4242 4242 12 28',
    '3782 822463 10005',
    '４２４２４２４２４２４２４２４２',
  ])('%s is one', (text) => {
    expect(containsCardNumber(text)).toBe(true);
    expect(redactCardNumbers(text)).not.toMatch(/\p{N}/u);
  });

  test('timestamps, UUIDs and digests are not', () => {
    const timestamp = fc.integer({ min: 1.7e12, max: 1.99e12 }).map((ms) => `order-${ms}`);
    fc.assert(
      fc.property(
        fc.oneof(timestamp, fc.uuid(), fc.stringMatching(/^[0-9]{20}abc[0-9a-f]{9}$/)),
        (text) => !containsCardNumber(text),
      ),
      seeded,
    );
    expect(containsCardNumber('4242424242424241')).toBe(false);
  });
});

describe('the key ring', () => {
  const [old, fresh] = [newKeyEntry('old'), newKeyEntry('fresh')];
  const sealed = KeyRing.parse(old).seal('a secret', 'psp_1');

  test('opens what an older key sealed, and seals with the newest', () => {
    const ring = KeyRing.parse(`${fresh},${old}`);
    expect(ring.open(sealed, 'psp_1')).toBe('a secret');
    expect(KeyRing.parse(fresh).open(ring.seal('another', 'psp_1'), 'psp_1')).toBe('another');
  });

  test('refuses a value moved to another row, and names a key that it lacks', () => {
    expect(() => KeyRing.parse(old).open(sealed, 'psp_2')).toThrow('authenticate');
    expect(() => KeyRing.parse(fresh).open(sealed, 'psp_1')).toThrow('"old"');
  });
});

test('a change prorates every period that was paid ahead, not only the current one', () => {
  const paidThrough = at('2026-03-01T00:00Z');
  const terms = { amount: 1000, frequency: 'month', interval: 1 };
  const imported = { ...terms, timeZone: 'UTC', anchorAt: paidThrough, nextItemAt: paidThrough };
  const now = at('2025-09-16T00:00Z');
  expect(prorationOf(imported, { ...terms, amount: 2000 }, now)).toEqual({ credit: 5500, charge: 11000 });
  expect(prorationOf(imported, { ...terms, amount: 9000, frequency: 'year' }, now)).toEqual({
    credit: 5500,
    charge: 9000,
  });
});
