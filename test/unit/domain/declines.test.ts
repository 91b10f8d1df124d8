import { withSchemeAdvice } from '../../../src/domain/declines';

test.each([
  ['a stolen card, whatever the provider blames', { about: 'currency', networkCode: '43' }, undefined],
  ['advice never to try again', { about: 'payment', adviceCode: '03' }, undefined],
  ['a kind of transaction that is not permitted', { kind: 'soft', networkCode: '57' }, 'currency'],
  ['the same, where the provider blames the card', { networkCode: '57' }, undefined],
  ['a wrong amount', { about: 'payment', networkCode: '13' }, 'payment'],
])('%s is a hard decline', (_what, fields, about) => {
  const decline = withSchemeAdvice({ kind: 'hard', code: 'refused', ...fields });
  expect([decline.kind, decline.about]).toEqual(['hard', about]);
});
