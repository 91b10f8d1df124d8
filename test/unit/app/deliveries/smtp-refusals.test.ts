import { outcomeOfSmtpError } from '../../../../src/app/deliveries/smtp-refusals';

const outcome = (response, command = 'RCPT TO', code = 'EENVELOPE') =>
  outcomeOfSmtpError({ code, command, response, responseCode: parseInt(response) });

test.each([
  ['554 5.7.1 <ada@example.com>: Relay access denied'],
  ['554 relay denied'],
  ['454 4.7.1 <ada@example.com>: Relay access denied'],
  ['550 relay not permitted'],
  ['550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain'],
  ["553 sorry, that domain isn't in my list of allowed rcpthosts"],
  ['553 5.7.1 <ada@example.com>: Sender address rejected: not owned by user'],
  ['550 5.1.0 <ada@example.com>: Sender address rejected: User unknown'],
  ['550 Your IP is blocked'],
  ['530 5.7.0 Must issue a STARTTLS command first', 'MAIL FROM'],
  ['550 5.1.1 No such user', 'MAIL FROM'],
  ['535 5.7.8 Bad credentials', 'AUTH PLAIN', 'EAUTH'],
  ['554 Message rejected: Email address is not verified', 'DATA', 'EMESSAGE'],
])('"%s" is ours to mend', (...reply) => {
  expect(outcome(...reply)).toEqual({ kind: 'held', reason: expect.not.stringContaining('@') });
});

test.each([
  '550 5.1.1 <ada@example.com>: Recipient address rejected: User unknown in relay recipient table',
  '550 No such user <relay@sender.example>',
  '501 5.1.3 Bad recipient address syntax',
  '556 5.1.10 Domain does not accept mail',
  '550 5.2.1 The account is disabled',
])('"%s" is a bad recipient', (reply) => expect(outcome(reply).kind).toBe('refused'));

test.each(['451 4.7.1 Greylisted', '421 Closing', '552 5.2.2 Mailbox full'])('"%s" may pass', (reply) =>
  expect(outcome(reply).kind).toBe('failed'),
);
