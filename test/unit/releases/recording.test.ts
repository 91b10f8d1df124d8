import { transplant } from '../../releases/support/recording';

const RECORDING = {
  began: '2026-12-21T04:00:00.000Z',
  ended: '2026-12-21T04:01:00.000Z',
  addresses: { api: 'http://127.0.0.1:4000' },
};

const textAt = (date, url) =>
  JSON.stringify({
    real: `${date}T04:00:30.000Z`,
    ms: Date.parse(`${date}T04:00:30Z`),
    seconds: Date.parse(`${date}T04:00:30Z`) / 1000,
    onClock: '2025-04-01T00:00:00+00:00',
    amount: 1_000_000_000,
    url: `${url}/pay/1`,
  });

afterEach(() => jest.useRealTimers());

test.each(['2025-06-01', '2040-02-29'])('on %s, a recording reads as if it had just ended', (today) => {
  jest.useFakeTimers({ now: new Date(`${today}T04:01:00Z`) });
  const moved = transplant(RECORDING, { api: 'http://127.0.0.1:5000' });
  expect(moved(textAt('2026-12-21', 'http://127.0.0.1:4000'))).toBe(textAt(today, 'http://127.0.0.1:5000'));
});
