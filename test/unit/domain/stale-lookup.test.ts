import { meaningOfAbsence } from '../../../src/domain/resending';

const at = (seconds) => new Date(seconds * 1000);
const sent = { firstSentAt: at(0), sentUntil: at(0) };
const withoutKeys = { idempotencySeconds: 0, lookupLagSeconds: 300 };

test('a lookup that began within the lag proves nothing, though its answer is read after it', () => {
  expect(meaningOfAbsence(sent, withoutKeys, at(310), at(290))).toBe('too_early_to_tell');
  expect(meaningOfAbsence(sent, withoutKeys, at(310), at(300))).toBe('never_arrived');
});
