import { inAscii, spellingsOf } from '../../../src/platform/input/email-addresses';
import { email } from '../../../src/platform/input/fields';

test.each([
  'info@müller.example',
  'jörg@example.com',
  "O'Brien+tag@Example.COM",
  '用户@例子.example',
  'root@localhost',
])('%s is kept as it was typed', (address) => expect(email.parse(` ${address}\n`)).toBe(address));

test.each([
  'a..b@example.com',
  '.a@example.com',
  'a.@example.com',
  'a@example..com',
  'a@example.com.',
  'a@-müller.example',
  'a@b@example.com',
  'a b@example.com',
  'a@example.com,b',
  'a@example.com\r\nBcc: b',
  'a\u202e@example.com',
  'a@müller.example/path',
  '@example.com',
  'a@',
])('%j is refused', (address) => expect(email.safeParse(address).success).toBe(false));

test('a domain has two spellings, and a mailbox one', () => {
  expect(inAscii('Info@müller.example')).toBe('Info@xn--mller-kva.example');
  expect(inAscii('jörg@example.com')).toBeUndefined();
  for (const typed of ['INFO@MU\u0308LLER.example', 'info@XN--mller-kva.example']) {
    expect(spellingsOf(typed).sort()).toEqual(['info@müller.example', 'info@xn--mller-kva.example']);
  }
});
