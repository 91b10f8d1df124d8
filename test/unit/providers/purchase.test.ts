import { cut, describePurchase, fitMetadata } from '../../../src/providers/psp/purchase';

test('text is cut to one line, and never inside a character', () => {
  expect(cut(' Team\n\tplan ', 20)).toBe('Team plan');
  expect(cut('ab😀', 3)).toBe('ab');
});

test("a long description gives way to the invoice's number", () => {
  const purchase = { businessName: 'Acme', description: 'Team plan', invoiceNumber: 'INV-7', metadata: {} };
  expect(describePurchase(purchase, 100)).toBe('Acme: Team plan (INV-7)');
  expect(describePurchase(purchase, 18)).toBe('Acme: Team (INV-7)');
});

test("the merchant's metadata fills what room is left, and displaces none of ours", () => {
  const theirs = { reference: 'theirs', a_long_key: 'x', note: 'too long', last: 'no room' };
  const limits = { pairs: 2, keyLength: 9, valueLength: 3 };
  expect(fitMetadata({ reference: 'pay_1' }, theirs, limits)).toEqual({ reference: 'pay_1', note: 'too' });
});
