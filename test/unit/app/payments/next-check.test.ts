import { nextCheck } from '../../../../src/app/payments/charging/consequences';

const secondsUntil = ({ checkAt }) => checkAt && (checkAt - Date.now()) / 1000;
const after = (news, fields) => {
  const payment = { request: null, checks: 0, customerId: 'cus_1', ...fields };
  return secondsUntil(nextCheck(news, payment, payment));
};
const report = (fields) => ({ kind: 'report', report: fields });

test('a held renewal is tried about every minute, however long it has waited', () => {
  const wait = after({ kind: 'held' }, { status: 'created', checks: 5000 });
  expect(wait).toBeGreaterThan(50);
  expect(wait).toBeLessThan(70);
});

test('a bank debit is looked up hourly, and a card that is pending within seconds', () => {
  expect(after(report({ kind: 'pending', slow: true }), { status: 'processing' })).toBeGreaterThan(3590);
  expect(after(report({ kind: 'pending' }), { status: 'processing' })).toBeLessThan(3);
});

test('a method that a paid payment should have saved is asked for, but not for ever', () => {
  const paid = { status: 'succeeded', saveMethod: true, paymentMethodId: null };
  const news = report({ kind: 'succeeded' });
  expect(after(news, paid)).toBeGreaterThan(0);
  expect(after(news, { ...paid, checks: 14 })).toBeNull();
  expect(after(news, { ...paid, paymentMethodId: 'pm_1' })).toBeNull();
});
