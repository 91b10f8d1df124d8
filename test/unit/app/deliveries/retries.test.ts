import { DAY, HOUR, MINUTE, SECOND } from '../../../../src/domain/time';
import { deferredUntil, retryAt } from '../../../../src/app/deliveries/retries';

const START = new Date(0);

function attemptTimes(random) {
  const times = [];
  for (let at = START; at; at = retryAt(START, times.length, at, random)) times.push(at.getTime());
  return times;
}

test('retries begin within seconds, and a delivery gets 22 attempts at most', () => {
  expect(attemptTimes(0).slice(0, 4)).toEqual([0, 2 * SECOND, 8 * SECOND, 26 * SECOND]);
  expect(attemptTimes(0)).toHaveLength(22);
});

test.each([0, 0.5, 1])('with a jitter of %d the last attempt is three days after the first', (random) => {
  const times = attemptTimes(random);
  expect(times.at(-1)).toBe(3 * DAY);
  expect(Math.max(...times.slice(1).map((time, index) => time - times[index]))).toBeLessThanOrEqual(
    7.2 * HOUR,
  );
});

test('a busy destination is asked again after a second at first, and every ten minutes at worst', () => {
  expect(deferredUntil(START, START, 0).getTime()).toBe(SECOND);
  expect(deferredUntil(START, new Date(DAY), 0).getTime()).toBe(DAY + 10 * MINUTE);
});
