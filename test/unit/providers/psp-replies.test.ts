import { z } from 'zod';
import { readReply, redacted } from '../../../src/providers/transport/http';

it.each([
  ['{"status":"payer@example.com"}', 'status'],
  ['<html>', 'the body'],
])('takes the unrecognised reply %s for an unknown outcome, and names only where', (text, where) => {
  const read = () =>
    readReply('Acme', z.object({ status: z.enum(['paid']) }), { status: 200, headers: {}, text });
  const message = `Acme sent a reply that we do not recognise, at ${where}`;
  expect(read).toThrow(expect.objectContaining({ kind: 'unknown', message }));
});

it("hides secrets, e-mail addresses and phone numbers in a provider's error", () => {
  expect(redacted('k3y refuses a@example.com and +919000000001', ['k3y'])).toBe(
    '[hidden] refuses [hidden] and [hidden]',
  );
});
